package prior

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

type family struct {
	arguments []string
	build     func(a []float64) (Prior, error)
}

var families = map[string]family{
	"uniform": {[]string{"lo", "hi"}, func(a []float64) (Prior, error) {
		width := a[1] - a[0]
		return Prior{law: flat{a[0], width, -math.Log(width), false}, lower: a[0], upper: a[1]},
			require(width > 0, "lo must be below hi")
	}},
	"circular": {[]string{"lo", "hi"}, func(a []float64) (Prior, error) {
		width := a[1] - a[0]
		return Prior{law: flat{a[0], width, -math.Log(width), false}, lower: a[0], upper: a[1], circular: true},
			require(width > 0, "lo must be below hi")
	}},
	"integer": {[]string{"lo", "hi"}, func(a []float64) (Prior, error) {
		const largest = 1e15 // beyond it a float64 has no room between integers
		count := a[1] - a[0] + 1
		whole := a[0] == math.Round(a[0]) && a[1] == math.Round(a[1])
		return Prior{law: flat{a[0], count, -math.Log(count), true}, lower: a[0], upper: a[1], integer: true},
			require(whole && -largest <= a[0] && a[0] <= a[1] && a[1] <= largest, "lo and hi must be whole numbers within ±1e15, with lo not above hi")
	}},
	"loguniform": {[]string{"lo", "hi"}, func(a []float64) (Prior, error) {
		return Prior{law: logUniform{math.Log(a[0]), math.Log(a[1]) - math.Log(a[0])}, lower: a[0], upper: a[1], logScale: true},
			require(0 < a[0] && a[0] < a[1], "lo must be positive and below hi; both are values, not logarithms")
	}},
	"normal": {[]string{"mean", "sd"}, func(a []float64) (Prior, error) {
		return unbounded(distuv.Normal{Mu: a[0], Sigma: a[1]}, 0), require(a[1] > 0, "sd must be positive")
	}},
	"truncnormal": {[]string{"mean", "sd", "lo", "hi"}, func(a []float64) (Prior, error) {
		if !(a[1] > 0 && a[2] < a[3]) {
			return Prior{}, errors.New("sd must be positive, and lo below hi")
		}
		t := newTruncatedNormal(a[0], a[1], a[2], a[3])
		return Prior{law: t, lower: a[2], upper: a[3]}, require(t.mass > 1e-290, "the normal distribution has no mass between lo and hi")
	}},
	"lognormal": {[]string{"meanlog", "sdlog"}, func(a []float64) (Prior, error) {
		return positive(distuv.LogNormal{Mu: a[0], Sigma: a[1]}), require(a[1] > 0, "sdlog must be positive")
	}},
	"gamma": {[]string{"shape", "rate"}, func(a []float64) (Prior, error) {
		var l law = gamma{distuv.Gamma{Alpha: a[0], Beta: a[1]}}
		if !(1e-8 <= a[0] && a[0] <= 1e6 && a[1] > 0) {
			return Prior{}, errors.New("shape must lie between 1e-8 and 1e6, and rate must be positive")
		}
		if !usableShape(a[0]) {
			l = squeezed{l, l.CDF(nearZero)}
		}
		return positive(l), nil
	}},
	"exponential": {[]string{"rate"}, func(a []float64) (Prior, error) {
		return positive(distuv.Exponential{Rate: a[0]}), require(a[0] > 0, "rate must be positive")
	}},
	"halfnormal": {[]string{"sd"}, func(a []float64) (Prior, error) {
		return Prior{law: newTruncatedNormal(0, a[0], 0, math.Inf(1)), upper: math.Inf(1)}, require(a[0] > 0, "sd must be positive")
	}},
	"halfcauchy": {[]string{"scale"}, func(a []float64) (Prior, error) {
		return positive(truncated{cauchy{0, a[0]}, 0.5, 0.5}), require(a[0] > 0, "scale must be positive")
	}},
	"cauchy": {[]string{"location", "scale"}, func(a []float64) (Prior, error) {
		return unbounded(cauchy{a[0], a[1]}, a[1]), require(a[1] > 0, "scale must be positive")
	}},
	"student": {[]string{"df", "location", "scale"}, func(a []float64) (Prior, error) {
		p := unbounded(distuv.StudentsT{Nu: a[0], Mu: a[1], Sigma: a[2]}, 0)
		if a[0] <= 4 {
			p.tailScale = a[2]
		}
		return p, require(0.2 <= a[0] && a[0] <= 1e6 && a[2] > 0, "df must lie between 0.2 and 1e6, and scale must be positive")
	}},
	"laplace": {[]string{"location", "scale"}, func(a []float64) (Prior, error) {
		return unbounded(laplace{distuv.Laplace{Mu: a[0], Scale: a[1]}}, 0), require(a[1] > 0, "scale must be positive")
	}},
	"loglaplace": {[]string{"location", "scale"}, func(a []float64) (Prior, error) {
		return positive(exponentiated{laplace{distuv.Laplace{Mu: a[0], Scale: a[1]}}}), require(a[1] > 0, "scale must be positive")
	}},
	"rayleigh": {[]string{"scale"}, func(a []float64) (Prior, error) {
		return positive(distuv.Weibull{K: 2, Lambda: math.Sqrt2 * a[0]}), require(a[0] > 0, "scale must be positive")
	}},
	"beta": {[]string{"a", "b"}, func(a []float64) (Prior, error) {
		return Prior{law: distuv.Beta{Alpha: a[0], Beta: a[1]}, upper: 1},
			require(usableShape(a[0]) && usableShape(a[1]), "a and b must lie between 0.02 and 1e6")
	}},
}

// usableShape leaves out shapes whose mass lies beyond floating point.
func usableShape(shape float64) bool { return 0.02 <= shape && shape <= 1e6 }

func positive(l law) Prior { return Prior{law: l, upper: math.Inf(1), logScale: true} }

func unbounded(l law, tailScale float64) Prior {
	return Prior{law: l, lower: math.Inf(-1), upper: math.Inf(1), tailScale: tailScale}
}

// truncate keeps the part of a prior that lies between two bounds.
func truncate(p Prior, lower, upper float64) (Prior, error) {
	if p.integer {
		return Prior{}, errors.New("give integer(lo, hi) its bounds directly")
	}
	if p.circular {
		return Prior{}, errors.New("a part of a circle is no circle; use uniform(lo, hi)")
	}
	if lower, upper = max(lower, p.lower), min(upper, p.upper); !(lower < upper) {
		return Prior{}, errors.New("lo must be below hi, and the distribution must have mass between them")
	}
	below, above := 0.0, 1.0
	if lower > p.lower {
		below = p.law.CDF(lower)
	}
	if upper < p.upper {
		above = p.law.CDF(upper)
	}
	p.law, p.lower, p.upper = truncated{p.law, below, above - below}, lower, upper
	return p, require(above-below > 1e-9*above, "the distribution has next to no mass between lo and hi")
}

func require(holds bool, otherwise string) error {
	if holds {
		return nil
	}
	return errors.New(otherwise)
}
