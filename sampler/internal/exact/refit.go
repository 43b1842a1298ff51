package exact

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/tempering"
)

// witnesses are the particles and the draws so far, each by their effective size.
type witnesses struct {
	points []point
	// picks are indexes of equal weight, in rising order.
	picks []int
}

func pickWitnesses(particles []tempering.Particle, s *sample, n int) (all witnesses) {
	var copies []float64
	for _, p := range particles {
		all.points, copies = append(all.points, point{p.Z, p.LogPrior, p.LogLikelihood}), append(copies, p.Copies)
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

func (w witnesses) fit(space *prior.Space) *proposal.Mixture {
	var c proposal.Cloud
	for k, i := range w.picks {
		if k > 0 && i == w.picks[k-1] {
			c.Weights[len(c.Weights)-1]++
		} else {
			c.Add(w.points[i].z, 1)
		}
	}
	return proposal.FitAll(c, space)
}

func (w witnesses) each(value func(point) float64) []float64 {
	values := make([]float64, len(w.picks))
	for k, i := range w.picks {
		values[k] = value(w.points[i])
	}
	return values
}

// medianLogWeight is that of the posterior's draws, were they made from q.
func (w witnesses) medianLogWeight(q *proposal.Defensive, scratch []float64) float64 {
	logWeights := w.each(func(p point) float64 { return p.logTarget() - q.LogDensity(p.z, p.logPrior, scratch) })
	slices.Sort(logWeights)
	return logWeights[len(logWeights)/2]
}
