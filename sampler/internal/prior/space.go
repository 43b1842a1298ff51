package prior

import (
	"math"
	"math/rand/v2"
	"sync"

	"abcdb/internal/base/circle"
	"abcdb/internal/base/numeric"
	"abcdb/sampler/simulation"
)

// A Space is the joint prior. Natural values are called theta, and those on the
// sampling scale z.
//
// An integer n owns the interval [n - 1/2, n + 1/2) of z, over which its
// probability is spread evenly. So every move can be continuous.
type Space struct {
	Priors     []Prior
	constraint simulation.Constraint
	mass       func() Mass
	// warps is set if the space is unbounded.
	warps []warp
}

// NewSpace takes a nil constraint if there is none.
func NewSpace(priors []Prior, c simulation.Constraint) *Space {
	s := &Space{Priors: priors, constraint: c}
	s.mass = sync.OnceValue(s.measure)
	return s
}

// Unbounded returns the same prior on a scale that has no bounds and no heavy
// tails, and so suits a mixture. Integers keep theirs.
func (s *Space) Unbounded() *Space {
	unbounded := *s
	unbounded.warps = make([]warp, len(s.Priors))
	for i, p := range s.Priors {
		unbounded.warps[i] = warpOf(p)
	}
	return &unbounded
}

// Cuts returns, for each circular parameter, the place that is furthest from some draws.
func (s *Space) Cuts(thetas [][]float64) (cuts []float64) {
	for j, p := range s.Priors {
		if p.circular {
			cuts = append(cuts, circle.Circle{Lower: p.lower, Upper: p.upper}.Emptiest(numeric.Column(thetas, j)))
		}
	}
	return cuts
}

// CutAt returns an unbounded space in which the circles are cut open at those places, so
// that a peak at their bounds is whole.
func (s *Space) CutAt(cuts []float64) *Space {
	cut := s.Unbounded()
	for j, p := range s.Priors {
		if p.circular && len(cuts) > 0 {
			cut.warps[j], cuts = turned{probit{p.lower, p.upper}, cuts[0]}, cuts[1:]
		}
	}
	return cut
}

// Wrap takes a step that has left a circle's bounds round to the other end.
func (s *Space) Wrap(z []float64) {
	for j, p := range s.Priors {
		if p.circular && s.warps == nil {
			z[j] = circle.Circle{Lower: p.lower, Upper: p.upper}.Wrap(z[j])
		}
	}
}

// Size is the number of parameters.
func (s *Space) Size() int { return len(s.Priors) }

// Integers tells for each parameter whether it takes whole numbers.
func (s *Space) Integers() []bool { return numeric.Map(s.Priors, Prior.Integer) }

// Vector returns room for one point.
func (s *Space) Vector() []float64 { return make([]float64, len(s.Priors)) }

// Scale writes theta's place on the sampling scale to z, and returns z.
func (s *Space) Scale(theta, z []float64) []float64 {
	for i := range s.Priors {
		z[i] = s.Priors[i].scaled(theta[i])
	}
	for i, w := range s.warps {
		z[i] = w.to(z[i])
	}
	return z
}

// Scaled is Scale into a new vector.
func (s *Space) Scaled(theta []float64) []float64 { return s.Scale(theta, s.Vector()) }

// Natural returns the values at z.
func (s *Space) Natural(z []float64) []float64 {
	theta := s.Vector()
	for i := range s.Priors {
		x := z[i]
		if s.warps != nil {
			x = s.warps[i].from(x)
		}
		theta[i] = s.Priors[i].natural(x)
	}
	return theta
}

// LogDensity is the prior's on the sampling scale. It is -Inf where the
// constraint is broken, and elsewhere not divided by [Space.Mass].
func (s *Space) LogDensity(theta []float64) (sum float64) {
	for i := range s.Priors {
		sum += s.Priors[i].logDensity(theta[i])
	}
	for i, w := range s.warps {
		sum += w.logSlope(s.Priors[i].scaled(theta[i]))
	}
	if !numeric.Finite(sum) || s.constraint != nil && !s.constraint.Allows(theta) {
		return math.Inf(-1)
	}
	return sum
}

// Supports reports whether the prior has density at theta.
func (s *Space) Supports(theta []float64) bool { return numeric.Finite(s.LogDensity(theta)) }

// Spread is about one standard deviation of a parameter on the sampling scale.
func (s *Space) Spread(parameter int) float64 {
	p := s.Priors[parameter]
	if s.warps == nil || p.integer {
		return p.spread()
	}
	w := s.warps[parameter]
	return math.Abs(w.to(p.scaled(p.Quantile(0.84)))-w.to(p.scaled(p.Quantile(0.16)))) / 2
}

// Quantiles maps a point of the unit cube, given by its coordinates, to theta.
func (s *Space) Quantiles(coordinate func(i int) float64) []float64 {
	theta := s.Vector()
	for i := range s.Priors {
		theta[i] = s.Priors[i].Quantile(coordinate(i))
	}
	return theta
}

// DrawUnconstrained draws from the density that LogDensity gives where the
// constraint holds.
func (s *Space) DrawUnconstrained(r *rand.Rand) []float64 {
	return s.Quantiles(func(int) float64 { return r.Float64() })
}

// Draw returns a draw from the prior, constraint included.
func (s *Space) Draw(r *rand.Rand) []float64 { return s.Constrain(s.DrawUnconstrained(r), r) }

// DrawSupported is Draw, repeated while it rounds to a pole of the density.
func (s *Space) DrawSupported(r *rand.Rand) []float64 {
	theta := s.Draw(r)
	for try := 0; try < 100 && !s.Supports(theta); try++ {
		theta = s.Draw(r)
	}
	return theta
}

// Constrain returns an unconstrained draw if the constraint allows it, and
// otherwise a new one that it allows.
func (s *Space) Constrain(theta []float64, r *rand.Rand) []float64 {
	const mostTries = 100 / LeastMass
	for try := 0; s.constraint != nil && !s.constraint.Allows(theta) && try < mostTries; try++ {
		theta = s.DrawUnconstrained(r)
	}
	return theta
}

// SpreadIntegers draws where in its interval each integer of z lies.
func (s *Space) SpreadIntegers(z []float64, r *rand.Rand) {
	for i := range s.Priors {
		if s.Priors[i].integer {
			z[i] += r.Float64() - 0.5
		}
	}
}

// LeastMass is the share of the priors that a constraint must allow.
const LeastMass = 1e-5

// Mass is the share of the priors that the constraint allows, with the standard
// error of its logarithm.
type Mass struct{ Share, LogSE float64 }

// Mass is estimated once, from draws that depend on no seed.
func (s *Space) Mass() Mass { return s.mass() }

func (s *Space) measure() Mass {
	const enoughHits, mostDraws = 40_000, 2_000_000
	if s.constraint == nil {
		return Mass{Share: 1}
	}
	r, hits, draws := rand.New(rand.NewPCG(1, 1)), 0.0, 0.0
	for ; hits < enoughHits && draws < mostDraws; draws++ {
		if s.constraint.Allows(s.DrawUnconstrained(r)) {
			hits++
		}
	}
	return Mass{hits / draws, math.Sqrt((1 - hits/draws) / hits)}
}
