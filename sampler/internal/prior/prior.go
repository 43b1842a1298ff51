// Package prior has the priors, and the scales on which samplers move.
package prior

import (
	"math"

	"abcdb/internal/base/numeric"
)

// A Prior is the distribution of one parameter, made by [Parse]. Samplers
// move on its sampling scale: the logarithm for loguniform, lognormal,
// loglaplace, gamma, exponential and halfcauchy, and the value itself for the others.
type Prior struct {
	text         string
	law          law
	lower, upper float64
	logScale     bool
	integer      bool
	circular     bool
	// tailScale is positive for tails too heavy to have much of a variance.
	tailScale float64
}

// law is a distribution of natural values.
type law interface {
	LogProb(x float64) float64
	Quantile(p float64) float64
	CDF(x float64) float64
}

// String returns the prior as Parse reads it.
func (p Prior) String() string { return p.text }

// Bounds returns the ends of the support, which may be infinite.
func (p Prior) Bounds() (lower, upper float64) { return p.lower, p.upper }

// Integer reports whether the parameter takes whole numbers only.
func (p Prior) Integer() bool { return p.integer }

// Circular reports whether the ends of the support are joined.
func (p Prior) Circular() bool { return p.circular }

// LogScale reports whether the sampling scale is the logarithm.
func (p Prior) LogScale() bool { return p.logScale }

// Quantile returns the natural value with the probability q below it.
func (p Prior) Quantile(q float64) float64 {
	const edge = 1e-15 // keeps unbounded priors finite
	return min(max(p.law.Quantile(min(max(q, edge), 1-edge)), p.lower), p.upper)
}

// Density returns the density at a natural value, or an integer's probability.
func (p Prior) Density(x float64) float64 { return math.Exp(p.logProb(x)) }

func (p Prior) logProb(x float64) float64 {
	if !numeric.Finite(x) || x < p.lower || x > p.upper || p.logScale && x <= 0 || p.integer && x != math.Round(x) {
		return math.Inf(-1)
	}
	if v := p.law.LogProb(x); numeric.Finite(v) {
		return v
	}
	// A pole, such as beta(0.5, 0.5) has at 0, would trap a chain.
	return math.Inf(-1)
}

// logDensity is that of the sampling scale, so it includes the Jacobian.
func (p Prior) logDensity(x float64) float64 {
	v := p.logProb(x)
	if p.logScale && numeric.Finite(v) {
		v += math.Log(x)
	}
	return v
}

func (p Prior) scaled(x float64) float64 {
	if p.logScale {
		return math.Log(x)
	}
	return x
}

func (p Prior) natural(z float64) float64 {
	switch {
	case p.logScale:
		return math.Exp(z)
	case p.integer:
		return math.Floor(z + 0.5)
	}
	return z
}

// spread is about one standard deviation on the sampling scale.
func (p Prior) spread() float64 {
	s := (p.scaled(p.Quantile(0.84)) - p.scaled(p.Quantile(0.16))) / 2
	if p.integer {
		return max(s, 0.5)
	}
	return s
}
