package tempering

import (
	"math"

	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/population"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
)

// A Particle is a simulated point.
type Particle struct {
	proposal.Origin
	LogLikelihood float64
	// Copies counts it in its generation.
	Copies float64

	fold int
	// ceiling is the emulator's, once the particle is about to move.
	ceiling float64
}

// readParticles returns a generation's distinct particles. They are ordered by the
// likelihood, which makes systematic resampling keep the balance between modes.
func readParticles(log *runlog.Log, space *prior.Space, generation record.StreamID) (particles []Particle, err error) {
	records, copies, err := population.ReadDistinct(log, generation, func(r record.Record) float64 { return r.LogLikelihood })
	for i, r := range records {
		particles = append(particles, Particle{
			Origin: proposal.OriginAt(&r, space), LogLikelihood: r.LogLikelihood, Copies: copies[i], fold: proposal.FoldOf(r.Seed),
		})
	}
	return particles, err
}

// climb is the sign test's z for the particles' likelihoods having risen. Moves are
// reversible, so at equilibrium as many fall as rise.
func climb(before, after []Particle) float64 {
	var net, moved float64
	for i := range before {
		if change := after[i].LogLikelihood - before[i].LogLikelihood; change != 0 {
			net, moved = net+math.Copysign(1, change), moved+1
		}
	}
	return net / math.Sqrt(max(moved, 1))
}

func drift(before, after []Particle) []float64 {
	mean := make([]float64, len(before[0].Z))
	for i := range before {
		for j := range mean {
			mean[j] += (after[i].Z[j] - before[i].Z[j]) / float64(len(before))
		}
	}
	return mean
}

func generationOf(stream record.StreamID, particles []record.ID) *record.Generation {
	return &record.Generation{Stream: stream, Particles: particles, ESS: weights.Kish(population.Copies(particles))}
}
