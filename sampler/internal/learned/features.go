package learned

import (
	"math"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/prior"
	"abcdb/surrogate/likelihood"
)

// features put parameters on the scale that the networks see: the sampling
// scale, with the tails drawn in where a prior's are heavy.
type features struct {
	space *prior.Space
	// centres and widths are those of asinh, or 0 for none.
	centres, widths []float64
}

func newFeatures(space *prior.Space) features {
	at := func(p float64) []float64 { return space.Scaled(space.Quantiles(func(int) float64 { return p })) }
	f, low, high := features{space, at(0.5), space.Vector()}, at(0.001), at(0.999)
	for k, p := range space.Priors {
		// The range is 6 spreads for a normal, and 17 for Student's with 3 degrees of freedom.
		if !p.Integer() && high[k]-low[k] > 15*space.Spread(k) {
			f.widths[k] = space.Spread(k)
		}
	}
	return f
}

func (f features) of(theta []float64) []float64 {
	x := f.space.Scaled(theta)
	for k, width := range f.widths {
		if width > 0 {
			x[k] = math.Asinh((x[k] - f.centres[k]) / width)
		}
	}
	return x
}

func (f features) ofAll(particles []metropolis.Particle) [][]float64 {
	return numeric.Map(particles, func(p metropolis.Particle) []float64 { return f.of(p.Theta) })
}

func (f features) enclose(particles []metropolis.Particle) *likelihood.Region {
	return new(likelihood.Enclose(f.ofAll(particles), f.space.Integers()))
}
