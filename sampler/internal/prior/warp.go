package prior

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/internal/base/circle"
	"abcdb/internal/base/numeric"
)

// A warp maps a prior's sampling scale x onto the whole line.
type warp interface {
	to(x float64) float64
	from(z float64) float64
	// logSlope is log |dx / dz|, and not finite on a bound.
	logSlope(x float64) float64
}

func warpOf(p Prior) warp {
	lower, upper := p.scaled(p.lower), p.scaled(p.upper)
	switch {
	case p.integer:
	case numeric.Finite(lower) && numeric.Finite(upper):
		return probit{lower, upper}
	case numeric.Finite(lower):
		return logarithm{lower, 1}
	case numeric.Finite(upper):
		return logarithm{upper, -1}
	case p.tailScale > 0:
		return arsinh{p.Quantile(0.5), p.tailScale}
	}
	return identity{}
}

type identity struct{}

func (identity) to(x float64) float64     { return x }
func (identity) from(z float64) float64   { return z }
func (identity) logSlope(float64) float64 { return 0 }

// probit makes a flat prior standard normal. Each half is measured from its own
// bound, where it keeps its digits.
type probit struct{ lower, upper float64 }

func (p probit) to(x float64) float64 {
	if x-p.lower < p.upper-x {
		return distuv.UnitNormal.Quantile(max(x-p.lower, 0) / (p.upper - p.lower))
	}
	if x <= p.upper {
		return -distuv.UnitNormal.Quantile((p.upper - x) / (p.upper - p.lower))
	}
	return math.Inf(1)
}

func (p probit) from(z float64) float64 {
	if z < 0 {
		return p.lower + (p.upper-p.lower)*distuv.UnitNormal.CDF(z)
	}
	return p.upper - (p.upper-p.lower)*distuv.UnitNormal.CDF(-z)
}

func (p probit) logSlope(x float64) float64 {
	z := p.to(x)
	return math.Log((p.upper-p.lower)/math.Sqrt(2*math.Pi)) - z*z/2
}

// turned is the probit of a circle that is cut open at another place than its bounds.
type turned struct {
	probit
	cut float64
}

func (t turned) turn(x, by float64) float64 {
	return circle.Circle{Lower: t.lower, Upper: t.upper}.Wrap(x + by)
}

func (t turned) to(x float64) float64       { return t.probit.to(t.turn(x, t.lower-t.cut)) }
func (t turned) from(z float64) float64     { return t.turn(t.probit.from(z), t.cut-t.lower) }
func (t turned) logSlope(x float64) float64 { return t.probit.logSlope(t.turn(x, t.lower-t.cut)) }

// logarithm is that of the distance from a bound. side is 1 above the bound, and
// -1 below it.
type logarithm struct{ bound, side float64 }

func (l logarithm) to(x float64) float64       { return math.Log(l.side * (x - l.bound)) }
func (l logarithm) from(z float64) float64     { return l.bound + l.side*math.Exp(z) }
func (l logarithm) logSlope(x float64) float64 { return l.to(x) }

type arsinh struct{ centre, scale float64 }

func (a arsinh) to(x float64) float64       { return math.Asinh((x - a.centre) / a.scale) }
func (a arsinh) from(z float64) float64     { return a.centre + a.scale*math.Sinh(z) }
func (a arsinh) logSlope(x float64) float64 { return math.Log(math.Hypot(a.scale, x-a.centre)) }
