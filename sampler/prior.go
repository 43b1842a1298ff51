package sampler

import "abcdb/sampler/internal/prior"

// A Prior is the distribution of one parameter, made by [ParsePrior].
type Prior struct{ marginal prior.Prior }

// ParsePrior reads a distribution with its arguments, such as "uniform(0, 1)".
// docs/problem-file.md lists them.
func ParsePrior(text string) (Prior, error) {
	p, err := prior.Parse(text)
	return Prior{p}, err
}

// String returns the prior as [ParsePrior] reads it.
func (p Prior) String() string { return p.marginal.String() }

// Bounds returns the ends of the support, which may be infinite.
func (p Prior) Bounds() (lower, upper float64) { return p.marginal.Bounds() }

// Integer reports whether the parameter takes whole numbers only.
func (p Prior) Integer() bool { return p.marginal.Integer() }

// Circular reports whether the ends of the support are joined, as for an angle.
func (p Prior) Circular() bool { return p.marginal.Circular() }

// LogScale reports whether samplers move on the logarithm of the parameter, as they
// do for loguniform, lognormal, gamma and most other positive ones.
func (p Prior) LogScale() bool { return p.marginal.LogScale() }

// Quantile returns the value with the probability q below it.
func (p Prior) Quantile(q float64) float64 { return p.marginal.Quantile(q) }

// Density returns the density at a value, or an integer's probability.
func (p Prior) Density(x float64) float64 { return p.marginal.Density(x) }
