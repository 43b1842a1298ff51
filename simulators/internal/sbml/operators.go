package sbml

import (
	"math"
	"slices"

	"abcdb/simulators/internal/formula"
)

type node = *formula.Node

// An operator writes one of MathML's in the terms of our expressions. A degree
// or the base of a logarithm comes as a last argument.
type operator struct {
	least, most int
	build       func(args []node) node
}

const many = math.MaxInt

var (
	zero, one = formula.Number(0), formula.Number(1)
	apply     = formula.Apply
)

var operators = map[string]operator{
	"plus": direct("+", 0, many), "times": direct("*", 0, many), "divide": direct("/", 2, 2), "power": direct("pow", 2, 2),
	"minus": {1, 2, minus}, "root": {1, 1, root}, "log": {1, 1, logarithm},
	"abs": function("abs"), "exp": function("exp"), "ln": function("log"), "floor": function("floor"), "ceiling": function("ceil"),
	"factorial": {1, 1, func(a []node) node { return apply("gamma", apply("+", a[0], one)) }},
	"min":       {1, many, func(a []node) node { return fold("min", a) }},
	"max":       {1, many, func(a []node) node { return fold("max", a) }},
	"rem":       {2, 2, remainder},
	"quotient":  {2, 2, func(a []node) node { return apply("round", apply("/", apply("-", a[0], remainder(a)), a[1])) }},

	"sin": function("sin"), "cos": function("cos"), "tan": function("tan"),
	"sinh": function("sinh"), "cosh": function("cosh"), "tanh": function("tanh"),
	"csc": reciprocalOf("sin"), "sec": reciprocalOf("cos"), "cot": reciprocalOf("tan"),
	"csch": reciprocalOf("sinh"), "sech": reciprocalOf("cosh"), "coth": reciprocalOf("tanh"),
	"arcsin": function("asin"), "arccos": function("acos"), "arctan": function("atan"),
	"arcsinh": function("asinh"), "arccosh": function("acosh"), "arctanh": function("atanh"),
	"arccsc": ofReciprocal("asin"), "arcsec": ofReciprocal("acos"), "arccot": ofReciprocal("atan"),
	"arccsch": ofReciprocal("asinh"), "arcsech": ofReciprocal("acosh"), "arccoth": ofReciprocal("atanh"),

	"eq": relation("=="), "lt": relation("<"), "leq": relation("<="), "gt": relation(">"), "geq": relation(">="),
	"neq":     {2, 2, func(a []node) node { return not(relation("==").build(a)) }},
	"and":     {0, many, func(a []node) node { return fold("&&", slices.Concat([]node{one}, a)) }},
	"or":      {0, many, func(a []node) node { return fold("||", slices.Concat([]node{zero}, a)) }},
	"xor":     {0, many, exclusiveOr},
	"not":     {1, 1, func(a []node) node { return not(a[0]) }},
	"implies": {2, 2, func(a []node) node { return apply("||", not(a[0]), a[1]) }},

	csymbols + "delay": direct(formula.OpDelay, 2, 2),
}

func direct(op string, least, most int) operator {
	return operator{least, most, func(a []node) node { return apply(op, a...) }}
}

func function(name string) operator { return direct(name, 1, 1) }

func reciprocalOf(name string) operator {
	return operator{1, 1, func(a []node) node { return apply("/", one, apply(name, a[0])) }}
}

func ofReciprocal(name string) operator {
	return operator{1, 1, func(a []node) node { return apply(name, apply("/", one, a[0])) }}
}

// relation holds between each argument and the next.
func relation(op string) operator {
	return operator{1, many, func(a []node) node {
		links := []node{one}
		for i := range len(a) - 1 {
			links = append(links[:i], apply(formula.OpHolds, apply(op, a[i], a[i+1])))
		}
		return fold("&&", links)
	}}
}

// fold builds a balanced tree, so that many arguments are not deep.
func fold(op string, a []node) node {
	if len(a) == 1 {
		return a[0]
	}
	return apply(op, fold(op, a[:len(a)/2]), fold(op, a[len(a)/2:]))
}

func not(a node) node { return apply(formula.OpIf, a, zero, one) }

func exclusiveOr(a []node) node {
	truths := []node{zero}
	for _, operand := range a {
		truths = append(truths, apply(formula.OpIf, operand, one, zero))
	}
	return fold("!=", truths)
}

func minus(a []node) node {
	if len(a) == 1 {
		return apply(formula.OpNegate, a[0])
	}
	return apply("-", a...)
}

// remainder has the sign of the dividend.
func remainder(a []node) node {
	return apply("*", apply("sign", a[0]), apply("mod", apply("abs", a[0]), apply("abs", a[1])))
}

func isNumber(n node, v float64) bool { return n.Op == formula.OpNumber && n.Value == v }

// root is real for an odd degree, whatever the sign.
func root(a []node) node {
	if len(a) == 1 || isNumber(a[1], 2) {
		return apply("sqrt", a[0])
	}
	exponent, odd := apply("/", one, a[1]), apply("==", apply("mod", a[1], formula.Number(2)), one)
	return apply(formula.OpIf, odd, apply("*", apply("sign", a[0]), apply("pow", apply("abs", a[0]), exponent)), apply("pow", a[0], exponent))
}

func logarithm(a []node) node {
	if len(a) == 1 || isNumber(a[1], 10) {
		return apply("log10", a[0])
	}
	return apply("/", apply("log", a[0]), apply("log", a[1]))
}
