package petab

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"abcdb/internal/base/suggest"
)

// The limits of one formula, with the observables and placeholders in it written out.
const maxDepth, maxLength = 100, 100_000

var (
	token      = regexp.MustCompile(`[A-Za-z_]\w*|(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|\*\*|[<>=!]=|&&|\|\||\S`)
	errTooLong = fmt.Errorf("written out, it is longer than the limit of %d characters", maxLength)
)

// A scope returns the expression for an id, in a form that needs no brackets.
type scope func(id string) (string, error)

// A translator rewrites PEtab's math as our expressions, whose operators bind
// differently. Each step returns text that its caller need not bracket.
type translator struct {
	tokens []string
	scope  scope
	depth  int
	err    error
}

// translate returns a formula as one term of an expression.
func translate(formula string, s scope) (string, error) {
	if len(formula) > maxLength {
		return "", errTooLong
	}
	t := &translator{tokens: token.FindAllString(formula, -1), scope: s}
	text := t.bracketed()
	if len(t.tokens) > 0 {
		t.fail(fmt.Errorf("%q is not expected there", t.tokens[0]))
	}
	return text, t.err
}

// fail keeps the first error, and ends the input.
func (t *translator) fail(err error) string {
	if t.err == nil {
		t.err = err
	}
	t.tokens = nil
	return ""
}

// take consumes the next token if it is one of those given.
func (t *translator) take(wanted ...string) (string, bool) {
	if len(t.tokens) == 0 || !slices.Contains(wanted, t.tokens[0]) {
		return "", false
	}
	taken := t.tokens[0]
	t.tokens = t.tokens[1:]
	return taken, true
}

// levels has the binary operators, loosest first. Those of one level go from left to right.
var levels = [][]string{{"&&", "||"}, {"<", "<=", ">", ">=", "==", "!="}, {"+", "-"}, {"*", "/"}}

const firstArithmetic = 2

// binary also reports whether it found no operator.
func (t *translator) binary(level int) (text string, single bool) {
	if level == len(levels) {
		return t.unary(), true
	}
	text, single = t.binary(level + 1)
	for {
		operator, found := t.take(levels[level]...)
		if !found {
			return text, single
		}
		right, _ := t.binary(level + 1)
		text += " " + operator + " " + right
		// Comparisons and logic bind otherwise in our expressions, so each gets brackets.
		if single = level < firstArithmetic; single {
			text = "(" + text + ")"
		}
		if len(text) > maxLength {
			return t.fail(errTooLong), true
		}
	}
}

func (t *translator) bracketed() string {
	text, single := t.binary(0)
	if single {
		return text
	}
	return "(" + text + ")"
}

func (t *translator) unary() string {
	if t.depth++; t.depth > maxDepth {
		return t.fail(fmt.Errorf("it is nested deeper than the limit of %d levels", maxDepth))
	}
	defer func() { t.depth-- }()
	switch operator, _ := t.take("+", "-", "!"); operator {
	case "+":
		return t.unary()
	case "-":
		return "(-" + t.unary() + ")"
	case "!":
		return "(" + t.unary() + " == 0)"
	}
	base := t.primary()
	if _, found := t.take("^", "**"); found {
		return "pow(" + base + ", " + t.unary() + ")"
	}
	return base
}

func (t *translator) primary() string {
	if len(t.tokens) == 0 {
		return t.fail(errors.New("it ends too early"))
	}
	word := t.tokens[0]
	t.tokens = t.tokens[1:]
	if word == "(" {
		return t.closed(t.bracketed())
	}
	if !identifier.MatchString(word) {
		if _, ok := parseNumber(word); !ok {
			return t.fail(fmt.Errorf("%.40q is not expected there", word))
		}
		return word
	}
	if _, isCall := t.take("("); isCall {
		return t.call(word)
	}
	text, err := t.scope(word)
	if err != nil {
		return t.fail(err)
	}
	return text
}

func (t *translator) closed(text string) string {
	if _, found := t.take(")"); !found {
		return t.fail(errors.New(`a ")" is missing`))
	}
	return text
}

func (t *translator) call(name string) string {
	var arguments []string
	length := 0
	for more := true; more; _, more = t.take(",") {
		arguments = append(arguments, t.bracketed())
		if length += len(arguments[len(arguments)-1]); length > maxLength {
			return t.fail(errTooLong)
		}
	}
	text, err := function(name, arguments)
	t.closed("")
	if err != nil {
		return t.fail(err)
	}
	return text
}

// unaryFunctions has each function's expression, with # for its argument. Version
// 1 took its names from SymPy, which has asin for arcsin.
var unaryFunctions = map[string]string{
	"exp": "exp(#)", "sqrt": "sqrt(#)", "abs": "abs(#)", "sign": "sign(#)", "floor": "floor(#)", "ceiling": "ceil(#)",
	"log": "log(#)", "ln": "log(#)", "log2": "log2(#)", "log10": "log10(#)",
	"sin": "sin(#)", "cos": "cos(#)", "tan": "tan(#)", "cot": "(1 / tan(#))", "sec": "(1 / cos(#))", "csc": "(1 / sin(#))",
	"sinh": "sinh(#)", "cosh": "cosh(#)", "tanh": "tanh(#)", "coth": "(1 / tanh(#))", "sech": "(1 / cosh(#))", "csch": "(1 / sinh(#))",
	"asin": "asin(#)", "acos": "acos(#)", "atan": "atan(#)", "acot": "atan(1 / #)", "asec": "acos(1 / #)", "acsc": "asin(1 / #)",
	"asinh": "asinh(#)", "acosh": "acosh(#)", "atanh": "atanh(#)", "acoth": "atanh(1 / #)", "asech": "acosh(1 / #)", "acsch": "asinh(1 / #)",
}

func function(written string, a []string) (string, error) {
	name := strings.ToLower(written)
	if rest, found := strings.CutPrefix(name, "arc"); found {
		name = "a" + rest
	}
	form, isUnary := unaryFunctions[name]
	others := []string{"pow", "min", "max", "piecewise"}
	switch {
	case isUnary && len(a) == 1:
		return strings.Replace(form, "#", a[0], 1), nil
	case name == "log" && len(a) == 2:
		return "(log(" + a[0] + ") / log(" + a[1] + "))", nil
	case name == "piecewise" && len(a)%2 == 1:
		var text strings.Builder
		for piece := range slices.Chunk(a[:len(a)-1], 2) {
			text.WriteString("(" + piece[1] + " ? " + piece[0] + " : ")
		}
		return text.String() + a[len(a)-1] + strings.Repeat(")", len(a)/2), nil
	case name != "piecewise" && slices.Contains(others, name) && len(a) == 2:
		return name + "(" + a[0] + ", " + a[1] + ")", nil
	case isUnary || slices.Contains(others, name):
		return "", fmt.Errorf("%s does not take %d arguments", written, len(a))
	}
	return "", suggest.Unknown("function", written, append(keys(unaryFunctions), others...))
}
