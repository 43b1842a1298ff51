package prior

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

type logUniform struct{ logLower, logWidth float64 }

func (l logUniform) LogProb(x float64) float64  { return -math.Log(x * l.logWidth) }
func (l logUniform) Quantile(p float64) float64 { return math.Exp(l.logLower + p*l.logWidth) }

func (l logUniform) CDF(x float64) float64 { return (math.Log(x) - l.logLower) / l.logWidth }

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

// squeezed is a positive law whose mass below nearZero lies log-uniformly between least and
// nearZero. Half of gamma(0.001, 0.001) is smaller than any floating-point number, and
// would otherwise be lost. No model can tell such values apart, yet their squares are numbers.
type squeezed struct {
	law
	below float64
}

const least, nearZero = 1e-150, 1e-100

var nextToZero = logUniform{math.Log(least), math.Log(nearZero / least)}

func (s squeezed) LogProb(x float64) float64 {
	switch {
	case x >= nearZero:
		return s.law.LogProb(x)
	case x < least:
		return math.Inf(-1)
	}
	return math.Log(s.below) + nextToZero.LogProb(x)
}

func (s squeezed) Quantile(p float64) float64 {
	if p < s.below {
		return max(nextToZero.Quantile(p/s.below), least)
	}
	return s.law.Quantile(p)
}

func (s squeezed) CDF(x float64) float64 {
	if x < nearZero {
		return s.below * max(nextToZero.CDF(x), 0)
	}
	return s.law.CDF(x)
}

// flat is uniform over a width, or over that many whole numbers.
type flat struct {
	lower, width, logDensity float64
	whole                    bool
}

func (f flat) LogProb(float64) float64 { return f.logDensity }

func (f flat) CDF(x float64) float64 { return (x - f.lower) / f.width }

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

func (t truncatedNormal) CDF(x float64) float64 {
	if t.mirrored {
		return 1 - (distuv.UnitNormal.CDF((t.Mu-x)/t.Sigma)-t.below)/t.mass
	}
	return (t.Normal.CDF(x) - t.below) / t.mass
}

// truncated is any law between two of its quantiles.
type truncated struct {
	law
	below, mass float64
}

func (t truncated) LogProb(x float64) float64  { return t.law.LogProb(x) - math.Log(t.mass) }
func (t truncated) Quantile(p float64) float64 { return t.law.Quantile(min(t.below+p*t.mass, 1)) }
func (t truncated) CDF(x float64) float64      { return (t.law.CDF(x) - t.below) / t.mass }

// exponentiated is the law of exp(X).
type exponentiated struct{ law }

func (e exponentiated) LogProb(x float64) float64  { return e.law.LogProb(math.Log(x)) - math.Log(x) }
func (e exponentiated) Quantile(p float64) float64 { return math.Exp(e.law.Quantile(p)) }
func (e exponentiated) CDF(x float64) float64      { return e.law.CDF(math.Log(x)) }

// cauchy has closed forms, where Student's quantile with one degree of freedom
// loses its digits in the tails.
type cauchy struct{ location, scale float64 }

func (c cauchy) LogProb(x float64) float64 {
	return -math.Log(math.Pi*c.scale) - 2*math.Log(math.Hypot(1, (x-c.location)/c.scale))
}
func (c cauchy) Quantile(p float64) float64 { return c.location + c.scale*math.Tan(math.Pi*(p-0.5)) }
func (c cauchy) CDF(x float64) float64      { return math.Atan2(c.scale, c.location-x) / math.Pi }

// laplace mends gonum's quantile, which loses its digits in the lower tail.
type laplace struct{ distuv.Laplace }

func (l laplace) Quantile(p float64) float64 {
	if p < 0.5 {
		return l.Mu + l.Scale*math.Log(2*p)
	}
	return l.Laplace.Quantile(p)
}
