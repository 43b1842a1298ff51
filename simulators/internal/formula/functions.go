package formula

import (
	"math"

	"gonum.org/v1/gonum/mathext"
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
}

func find[F any](functions []function[F], name string) (int32, bool) {
	for i, f := range functions {
		if f.name == name {
			return int32(i), true
		}
	}
	return 0, false
}

var unary = []function[func(float64) float64]{
	{"exp", math.Exp}, {"expm1", math.Expm1},
	{"log", math.Log}, {"ln", math.Log}, {"log1p", math.Log1p}, {"log2", math.Log2}, {"log10", math.Log10},
	{"sqrt", math.Sqrt}, {"abs", math.Abs},
	{"sign", func(x float64) float64 { return truth(x > 0, x, 0) - truth(x < 0, x, 0) }},
	{"floor", math.Floor}, {"ceil", math.Ceil}, {"ceiling", math.Ceil}, {"round", math.RoundToEven},
	{"sin", math.Sin}, {"cos", math.Cos}, {"tan", math.Tan},
	{"asin", math.Asin}, {"acos", math.Acos}, {"atan", math.Atan},
	{"sinh", math.Sinh}, {"cosh", math.Cosh}, {"tanh", math.Tanh},
	{"asinh", math.Asinh}, {"acosh", math.Acosh}, {"atanh", math.Atanh},
	{"erf", math.Erf}, {"gamma", math.Gamma},
	{"lgamma", func(x float64) float64 { v, _ := math.Lgamma(x); return v }},
	{"logistic", func(x float64) float64 { return 1 / (1 + math.Exp(-x)) }},
	{"logit", func(p float64) float64 { return math.Log(p / (1 - p)) }},
	{OpHolds, func(x float64) float64 { return truth(x == 1, 0, 0) }},
	{digamma, func(x float64) float64 {
		// Far below zero, the library would count its way up.
		if x < -1e3 {
			return math.NaN()
		}
		return mathext.Digamma(x)
	}},
}

// digamma is only for derivatives, so it is not a name.
const digamma = "log Γ'"

// binary holds functions, and the operators that have no opcode of their own.
var binary = []function[func(a, b float64) float64]{
	{"min", func(a, b float64) float64 { return min(a, b) }},
	{"max", func(a, b float64) float64 { return max(a, b) }},
	{"pow", math.Pow}, {"atan2", math.Atan2}, {"mod", modulo},
	{"<", func(a, b float64) float64 { return truth(a < b, a, b) }},
	{"<=", func(a, b float64) float64 { return truth(a <= b, a, b) }},
	{">", func(a, b float64) float64 { return truth(a > b, a, b) }},
	{">=", func(a, b float64) float64 { return truth(a >= b, a, b) }},
	{"==", func(a, b float64) float64 { return truth(a == b, a, b) }},
	{"!=", func(a, b float64) float64 { return truth(a != b, a, b) }},
	{"&&", and}, {"||", or},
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
