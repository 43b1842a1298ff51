package learned

import (
	"context"
	"errors"

	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/tempering"
	"abcdb/sampler/record"
	"abcdb/surrogate/likelihood"
)

// A quality says with how many particles a target is tempered, and what share of
// its particle a draw may keep.
type quality struct {
	particles int
	memory    float64
}

var rough, fine = quality{500, 0.3}, quality{1000, 0.03}

// logLikelihood is q's, at natural values.
func (s Sampler) logLikelihood(f features, q *likelihood.Likelihood) metropolis.Function {
	return func(ctx context.Context, theta [][]float64) ([]float64, error) {
		points, values := make([][]float64, len(theta)), make([]float64, len(theta))
		for i := range theta {
			points[i] = f.of(theta[i])
		}
		q.Log(values, points)
		return values, s.Executor.Halted(ctx)
	}
}

// draw returns n draws from the prior times a power of a likelihood.
func (s Sampler) draw(ctx context.Context, q metropolis.Function, power float64, n int, how quality, purpose string, round int) ([]metropolis.Particle, error) {
	target := tempering.Target{Space: s.Space, LogLikelihood: q, Power: power, Random: s.Seed.For(record.PhaseSample, purpose, round)}
	draws, err := target.Draw(ctx, how.particles, n, how.memory)
	if errors.Is(err, tempering.ErrNoPeak) {
		err = errors.New("the learned likelihood has no peak that can be sampled; the data may be far from all that the model gives")
	}
	return draws, err
}

// drawPosterior returns the draws that count.
func (s Sampler) drawPosterior(ctx context.Context, q metropolis.Function, round int) ([]metropolis.Particle, error) {
	return s.draw(ctx, q, 1, posteriorDraws, fine, "posterior", round)
}
