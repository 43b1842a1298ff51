package tempering

import (
	"cmp"
	"math"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/metropolis"
)

// A Population is a generation's distinct particles, with the number of copies of
// each. They are ordered by the likelihood, which makes systematic resampling keep
// the balance between modes.
type Population struct {
	Particles []metropolis.Particle
	Copies    []float64
}

// Merge makes the population of a generation's particles.
func Merge(particles []metropolis.Particle) (p Population) {
	sorted := slices.SortedFunc(slices.Values(particles), func(a, b metropolis.Particle) int {
		return cmp.Or(cmp.Compare(a.LogLikelihood, b.LogLikelihood), cmp.Compare(a.ID, b.ID))
	})
	for i, particle := range sorted {
		if i == 0 || particle.ID != sorted[i-1].ID {
			p.Particles, p.Copies = append(p.Particles, particle), append(p.Copies, 0)
		}
		p.Copies[len(p.Copies)-1]++
	}
	return p
}

// LogLikelihoods lists those of some particles.
func LogLikelihoods(particles []metropolis.Particle) []float64 {
	return numeric.Map(particles, func(p metropolis.Particle) float64 { return p.LogLikelihood })
}

// climb is the sign test's z for the particles' likelihoods having risen. Moves are
// reversible, so at equilibrium as many fall as rise.
func climb(before, after []metropolis.Particle) float64 {
	var net, moved float64
	for i := range before {
		if change := after[i].LogLikelihood - before[i].LogLikelihood; change != 0 {
			net, moved = net+math.Copysign(1, change), moved+1
		}
	}
	return net / math.Sqrt(max(moved, 1))
}

func drift(before, after []metropolis.Particle) []float64 {
	mean := make([]float64, len(before[0].Z))
	for i := range before {
		for j := range mean {
			mean[j] += (after[i].Z[j] - before[i].Z[j]) / float64(len(before))
		}
	}
	return mean
}
