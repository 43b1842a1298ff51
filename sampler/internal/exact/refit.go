package exact

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/tempering"
)

// An approximation of the posterior pools the particles and the draws so far, each by
// their effective size.
type approximation struct {
	points []point
	// picks are indexes of equal weight, in rising order.
	picks []int
}

func (s *sampler) approximate() approximation { return approximate(s.population, &s.sample, s.picks()) }

// picks is the number of points that stand for the posterior.
func (s *sampler) picks() int { return max(2000, 150*s.Space.Size()) }

func approximate(tempered tempering.Population, s *sample, n int) (all approximation) {
	copies := slices.Clone(tempered.Copies)
	for _, p := range tempered.Particles {
		all.points = append(all.points, point{p.ID, p.Z, p.LogPrior, p.LogLikelihood, p.Replica})
	}
	// Particles share ancestors, and so are worth less than their number.
	floats.Scale(0.7*weights.Kish(copies)/floats.Sum(copies), copies)
	w, _ := s.weights()
	for i, d := range s.draws {
		// Truncated, so that one heavy draw does not make the fit (Ionides, 2008).
		all.points, w[i] = append(all.points, d.point), min(w[i], 1/math.Sqrt(float64(len(w))))
	}
	floats.Scale(weights.Kish(w)/floats.Sum(w), w)
	all.picks = weights.Resample(append(copies, w...), n, 0.5)
	return all
}

// resample stands for the draws alone, as they are weighted.
func (s *sample) resample(n int) approximation {
	w, _ := s.weights()
	return approximation{numeric.Map(s.draws, func(d draw) point { return d.point }), weights.Resample(w, n, 0.5)}
}

func (w approximation) cloud() (c proposal.Cloud) {
	for k, i := range w.picks {
		if k > 0 && i == w.picks[k-1] {
			c.Weights[len(c.Weights)-1]++
		} else {
			c.Add(w.points[i].z, 1)
		}
	}
	return c
}

func (w approximation) particles(space *prior.Space) []metropolis.Particle {
	return numeric.Map(w.picks, func(i int) metropolis.Particle { return w.points[i].particle(space) })
}

func (w approximation) each(value func(point) float64) []float64 {
	return numeric.Map(w.picks, func(i int) float64 { return value(w.points[i]) })
}

// medianLogWeight is that of the posterior's draws, were they made from q.
func (w approximation) medianLogWeight(q *proposal.Defensive, scratch []float64) float64 {
	logWeights := w.each(func(p point) float64 { return p.logTarget() - q.LogDensity(p.z, p.logPrior, scratch) })
	slices.Sort(logWeights)
	return logWeights[len(logWeights)/2]
}
