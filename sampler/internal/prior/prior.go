// Package prior has the priors, and the scales on which samplers move.
package prior

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Prior is the distribution of one parameter, made by [Parse]. Samplers
// move on its sampling scale: the logarithm for loguniform, lognormal, gamma
// and exponential, and the value itself for the others.
type Prior struct {
	text         string
	law          law
	lower, upper float64
	logScale     bool
	integer      bool
}

// law is a distribution of natural values.
type law interface {
	LogProb(x float64) float64
	Quantile(p float64) float64
}

// String returns the prior as Parse reads it.
func (p Prior) String() string { return p.text }

// Bounds returns the ends of the support, which may be infinite.
func (p Prior) Bounds() (lower, upper float64) { return p.lower, p.upper }

// Integer reports whether the parameter takes whole numbers only.
func (p Prior) Integer() bool { return p.integer }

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
	if !finite(x) || x < p.lower || x > p.upper || p.logScale && x <= 0 || p.integer && x != math.Round(x) {
		return math.Inf(-1)
	}
	if v := p.law.LogProb(x); finite(v) {
		return v
	}
	// A pole, such as beta(0.5, 0.5) has at 0, would trap a chain.
	return math.Inf(-1)
}

// logDensity is that of the sampling scale, so it includes the Jacobian.
func (p Prior) logDensity(x float64) float64 {
	v := p.logProb(x)
	if p.logScale && finite(v) {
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

type logUniform struct{ logLower, logWidth float64 }

func (l logUniform) LogProb(x float64) float64  { return -math.Log(x * l.logWidth) }
func (l logUniform) Quantile(p float64) float64 { return math.Exp(l.logLower + p*l.logWidth) }

// gamma mends the lower tail of a small shape, where gonum's quantile stops at
// an absolute tolerance and gives 0.
type gamma struct{ distuv.Gamma }

func (g gamma) Quantile(p float64) float64 {
	// Near 0, the CDF is x^shape / Γ(shape + 1), with a relative error below x.
	logGamma, _ := math.Lgamma(g.Alpha + 1)
	if x := math.Exp((math.Log(p) + logGamma) / g.Alpha); x < 1e-8 {
		return x / g.Beta
	}
	return g.Gamma.Quantile(p)
}

// flat is uniform over a width, or over that many whole numbers.
type flat struct {
	lower, width, logDensity float64
	whole                    bool
}

func (f flat) LogProb(float64) float64 { return f.logDensity }

func (f flat) Quantile(p float64) float64 {
	if f.whole {
		return f.lower + math.Floor(p*f.width)
	}
	return f.lower + p*f.width
}

// truncatedNormal works in the lower tail, where the CDF keeps its digits, and
// mirrors an interval that lies in the upper one.
type truncatedNormal struct {
	distuv.Normal
	below, mass float64
	mirrored    bool
}

func newTruncatedNormal(mean, sd, lower, upper float64) truncatedNormal {
	a, b := (lower-mean)/sd, (upper-mean)/sd
	t := truncatedNormal{Normal: distuv.Normal{Mu: mean, Sigma: sd}, mirrored: a > 0}
	if t.mirrored {
		a, b = -b, -a
	}
	t.below = distuv.UnitNormal.CDF(a)
	t.mass = distuv.UnitNormal.CDF(b) - t.below
	return t
}

func (t truncatedNormal) LogProb(x float64) float64 { return t.Normal.LogProb(x) - math.Log(t.mass) }

func (t truncatedNormal) Quantile(p float64) float64 {
	sign := 1.0
	if t.mirrored {
		p, sign = 1-p, -1
	}
	return t.Mu + sign*t.Sigma*distuv.UnitNormal.Quantile(min(t.below+p*t.mass, 1))
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }
