package prior

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/parser"

	"abcdb/internal/base/suggest"
)

var (
	constants = map[string]float64{"pi": math.Pi, "inf": math.Inf(1)}
	functions = map[string]func(float64) float64{"exp": math.Exp, "log": math.Log, "log2": math.Log2, "log10": math.Log10, "sqrt": math.Sqrt}
	operators = map[string]func(a, b float64) float64{
		"+": func(a, b float64) float64 { return a + b }, "-": func(a, b float64) float64 { return a - b },
		"*": func(a, b float64) float64 { return a * b }, "/": func(a, b float64) float64 { return a / b },
		"^": math.Pow, "**": math.Pow,
	}

	errNotArithmetic = errors.New("an argument is made of numbers, + - * / ^, pi, exp, log, log2, log10 and sqrt")
)

// evaluate returns the value of a prior's argument.
func evaluate(text string) (float64, error) {
	if v, err := strconv.ParseFloat(text, 64); err == nil {
		return v, nil
	}
	tree, err := parser.Parse(text)
	if err != nil {
		return 0, errNotArithmetic
	}
	return valueOf(tree.Node)
}

func valueOf(node ast.Node) (float64, error) {
	switch n := node.(type) {
	case *ast.IntegerNode:
		return float64(n.Value), nil
	case *ast.FloatNode:
		return n.Value, nil
	case *ast.IdentifierNode:
		if v, ok := constants[strings.ToLower(n.Value)]; ok {
			return v, nil
		}
	case *ast.UnaryNode:
		if n.Operator == "-" || n.Operator == "+" {
			v, err := valueOf(n.Node)
			return operators[n.Operator](0, v), err
		}
	case *ast.BinaryNode:
		if apply, ok := operators[n.Operator]; ok {
			a, errA := valueOf(n.Left)
			b, errB := valueOf(n.Right)
			return apply(a, b), cmp.Or(errA, errB)
		}
	case *ast.CallNode:
		if name, ok := n.Callee.(*ast.IdentifierNode); ok && len(n.Arguments) == 1 {
			apply, known := functions[name.Value]
			if !known {
				return 0, suggest.Unknown("function", name.Value, slices.Sorted(maps.Keys(functions)))
			}
			v, err := valueOf(n.Arguments[0])
			return apply(v), err
		}
	}
	return 0, errNotArithmetic
}
