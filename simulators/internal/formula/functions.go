package formula

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"abcdb/simulators/internal/noise"
)

type opcode uint8

const (
	opAdd opcode = iota
	opSubtract
	opMultiply
	opDivide
	opMultiplyMultiply
	opMultiplyAdd
	opMultiplySubtract
	opSubtractProduct
	opAddAdd
	opSubtractMultiply
	opNegate
	opSelect
	opUnary
	opBinary
	opDelay
	opDelaySlope
	opDraw
	opCovariate
	opCovariateSlope
)

// An instruction sets the register to from the registers a, b and c. Index
// chooses among functions, delays, distributions or covariates.
type instruction struct {
	op          opcode
	to, a, b, c int32
	index       int32
}

var arithmetic = map[string]opcode{"+": opAdd, "-": opSubtract, "*": opMultiply, "/": opDivide}

type function[F any] struct {
	name string
	f    F
	// slope is the derivative at x of a function of one argument, which has the
	// value y there. psi is the digamma function of x, and "" means zero.
	slope string
}

func find[F any](functions []function[F], name string) (int32, bool) {
	i := slices.IndexFunc(functions, func(f function[F]) bool { return f.name == name })
	return int32(i), i >= 0
}

var unary = []function[func(float64) float64]{
	{"exp", math.Exp, "y"}, {"expm1", math.Expm1, "y + 1"},
	{"log", math.Log, "1 / x"}, {"ln", math.Log, "1 / x"}, {"log1p", math.Log1p, "1 / (x + 1)"},
	{"log2", math.Log2, fmt.Sprint(math.Log2E, " / x")}, {"log10", math.Log10, fmt.Sprint(math.Log10E, " / x")},
	{"sqrt", math.Sqrt, "0.5 / y"}, {"abs", math.Abs, "sign(x)"},
	{"sign", func(x float64) float64 { return truth(x > 0, x, 0) - truth(x < 0, x, 0) }, ""},
	{"floor", math.Floor, ""}, {"ceil", math.Ceil, ""}, {"ceiling", math.Ceil, ""}, {"round", math.RoundToEven, ""},
	{"sin", math.Sin, "cos(x)"}, {"cos", math.Cos, "-sin(x)"}, {"tan", math.Tan, "1 + y^2"},
	{"asin", math.Asin, "1 / cos(y)"}, {"acos", math.Acos, "-(1 / sin(y))"}, {"atan", math.Atan, "1 / (1 + x^2)"},
	{"sinh", math.Sinh, "cosh(x)"}, {"cosh", math.Cosh, "sinh(x)"}, {"tanh", math.Tanh, "1 - y^2"},
	{"asinh", math.Asinh, "1 / cosh(y)"}, {"acosh", math.Acosh, "1 / sinh(y)"}, {"atanh", math.Atanh, "1 / (1 - x^2)"},
	{"erf", math.Erf, fmt.Sprint(2/math.SqrtPi, " * exp(-x^2)")},
	{"gamma", math.Gamma, "y * psi"}, {"lgamma", noise.LogGamma, "psi"},
	{"logistic", func(x float64) float64 { return 1 / (1 + math.Exp(-x)) }, "y * (1 - y)"},
	{"logit", func(p float64) float64 { return math.Log(p / (1 - p)) }, "1 / (x * (1 - x))"},
	{OpHolds, func(x float64) float64 { return truth(x == 1, 0, 0) }, ""},
	{digamma, func(x float64) float64 {
		// Far below zero, the library would count its way up.
		if x < -1e3 {
			return math.NaN()
		}
		return mathext.Digamma(x)
	}, ""},
}

// digamma is only for derivatives, so it is not a name.
const digamma = "log Γ'"

// binary holds functions, and the operators that have no opcode of their own.
var binary = []function[func(a, b float64) float64]{
	{name: "min", f: func(a, b float64) float64 { return min(a, b) }},
	{name: "max", f: func(a, b float64) float64 { return max(a, b) }},
	{name: "pow", f: math.Pow}, {name: "atan2", f: math.Atan2}, {name: "mod", f: modulo},
	{name: "<", f: func(a, b float64) float64 { return truth(a < b, a, b) }},
	{name: "<=", f: func(a, b float64) float64 { return truth(a <= b, a, b) }},
	{name: ">", f: func(a, b float64) float64 { return truth(a > b, a, b) }},
	{name: ">=", f: func(a, b float64) float64 { return truth(a >= b, a, b) }},
	{name: "==", f: func(a, b float64) float64 { return truth(a == b, a, b) }},
	{name: "!=", f: func(a, b float64) float64 { return truth(a != b, a, b) }},
	{name: "&&", f: and}, {name: "||", f: or},
}

var synonyms = map[string]string{"^": "pow", "**": "pow", "%": "mod", "and": "&&", "or": "||"}

// truth gives 1 or 0, or NaN if an operand is: a comparison must not hide that
// something was undefined.
func truth(holds bool, a, b float64) float64 {
	switch {
	case math.IsNaN(a) || math.IsNaN(b):
		return math.NaN()
	case holds:
		return 1
	}
	return 0
}

func and(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	return truth(true, a, b)
}

func or(a, b float64) float64 {
	if math.Abs(a) > 0 || math.Abs(b) > 0 {
		return 1
	}
	return truth(false, a, b)
}

// modulo has the sign of b, as in R and Python.
func modulo(a, b float64) float64 {
	m := math.Mod(a, b)
	if m != 0 && (m < 0) != (b < 0) {
		m += b
	}
	return m
}
