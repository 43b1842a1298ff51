package formula

import "math"

// slope is the derivative of a function at x, where it has the value y.
func (d *differentiator) slope(name string, x, y int32) int32 {
	one, square := d.one, func(v int32) int32 { return d.times(v, v) }
	inverse := func(v int32) int32 { return d.over(one, v) }
	switch name {
	case "exp":
		return y
	case "expm1":
		return d.plus(y, one)
	case "log", "ln":
		return inverse(x)
	case "log1p":
		return inverse(d.plus(x, one))
	case "log2":
		return d.over(d.number(math.Log2E), x)
	case "log10":
		return d.over(d.number(math.Log10E), x)
	case "sqrt":
		return d.over(d.number(0.5), y)
	case "abs":
		return d.unary("sign", x)
	case "sin":
		return d.unary("cos", x)
	case "cos":
		return d.minus(absent, d.unary("sin", x))
	case "tan":
		return d.plus(one, square(y))
	case "asin":
		return inverse(d.unary("cos", y))
	case "acos":
		return d.minus(absent, inverse(d.unary("sin", y)))
	case "atan":
		return inverse(d.plus(one, square(x)))
	case "sinh":
		return d.unary("cosh", x)
	case "cosh":
		return d.unary("sinh", x)
	case "tanh":
		return d.minus(one, square(y))
	case "asinh":
		return inverse(d.unary("cosh", y))
	case "acosh":
		return inverse(d.unary("sinh", y))
	case "atanh":
		return inverse(d.minus(one, square(x)))
	case "erf":
		return d.times(d.number(2/math.SqrtPi), d.unary("exp", d.minus(absent, square(x))))
	case "gamma":
		return d.times(y, d.unary(digamma, x))
	case "lgamma":
		return d.unary(digamma, x)
	case "logistic":
		return d.times(y, d.minus(one, y))
	case "logit":
		return inverse(d.times(x, d.minus(one, x)))
	}
	return absent
}
