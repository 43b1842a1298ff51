package exact

import (
	"math"
	"slices"

	"abcdb/internal/weights"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/tempering"
)

// A point is a particle or a draw, as a witness of the posterior.
type point struct {
	z                       []float64
	logPrior, logLikelihood float64
}

// witnesses returns points of equal weight from the particles and the draws so far,
// each by its effective size, and the sum of those sizes. Copies are neighbours.
func witnesses(particles []tempering.Particle, s *sample, most int) (picks []point, size float64) {
	var (
		all         []point
		ofAll, ofUs []float64
	)
	join := func(w []float64, worth float64) {
		total := 0.0
		for _, v := range w {
			total += v
		}
		for _, v := range w {
			ofAll = append(ofAll, v/total*worth)
		}
		size += worth
	}
	for _, p := range particles {
		all, ofUs = append(all, point{p.Z, p.LogPrior, p.LogLikelihood}), append(ofUs, p.Copies)
	}
	// Particles share ancestors.
	join(ofUs, weights.Kish(ofUs)*0.7)
	if w, _ := s.weights(); len(w) > 0 {
		// Truncated, so that one heavy draw does not make the fit (Ionides, 2008).
		ceiling := 1 / math.Sqrt(float64(len(w)))
		for i, d := range s.draws {
			all, w[i] = append(all, point{d.z, d.logPrior, d.logLikelihood}), min(w[i], ceiling)
		}
		join(w, weights.Kish(w))
	}
	for _, i := range weights.Resample(ofAll, most, 0.5) {
		picks = append(picks, all[i])
	}
	return picks, size
}

func fit(picks []point, space *prior.Space) *proposal.Mixture {
	var c proposal.Cloud
	for i, p := range picks {
		if i > 0 && &p.z[0] == &picks[i-1].z[0] {
			c.Weights[len(c.Weights)-1]++
		} else {
			c.Add(p.z, 1)
		}
	}
	return proposal.FitAll(c, space)
}

// level returns a log weight that a share of the posterior lies below, under q.
func level(picks []point, q *proposal.Defensive) float64 {
	logWeights, scratch := make([]float64, len(picks)), make([]float64, len(picks[0].z))
	for i, p := range picks {
		logWeights[i] = p.logPrior + p.logLikelihood - q.LogDensity(p.z, p.logPrior, scratch)
	}
	slices.Sort(logWeights)
	return logWeights[int(0.5*float64(len(picks)))]
}
