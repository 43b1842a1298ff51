package design

import (
	"sync"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/step"
	"abcdb/sampler/record"
)

// PriorStream describes draws from the prior that are accepted by a tolerance.
func PriorStream(phase record.Phase, batch int, t record.Tolerance, draws record.Reading) record.Stream {
	stream := step.Step{K: t}.Stream(phase, record.KindPrior, batch)
	stream.Draws = draws
	return stream
}

// Independent fills an open stream with draws from the prior.
func Independent(stream record.Stream, space *prior.Space, seed exec.Seed, size, budget int64) exec.Sweep {
	return priorSweep(stream, space, seed, size, budget, func(r *exec.Random, _ int64) []float64 { return space.Draw(r.Rand) })
}

// Halton is Independent with draws that cover the prior evenly: a scrambled
// Halton sequence.
func Halton(stream record.Stream, space *prior.Space, seed exec.Seed, size, budget int64) exec.Sweep {
	points := sync.OnceValue(func() *mat.Dense { return HaltonPoints(space, seed.Of(stream).Random(), int(size)) })
	return priorSweep(stream, space, seed, size, budget, func(r *exec.Random, index int64) []float64 {
		return space.Constrain(space.Quantiles(func(j int) float64 { return points().At(int(index-1), j) }), r.Rand)
	})
}

// HaltonPoints has n points of the unit cube as its rows.
func HaltonPoints(space *prior.Space, random *exec.Random, n int) *mat.Dense {
	points := mat.NewDense(n, space.Size(), nil)
	samplemv.Halton{Kind: samplemv.Owen, Q: distmv.NewUnitUniform(space.Size(), nil), Src: random.Rand}.Sample(points)
	return points
}

func priorSweep(stream record.Stream, space *prior.Space, seed exec.Seed, size, budget int64, draw func(*exec.Random, int64) []float64) exec.Sweep {
	random := seed.Of(stream).Random()
	return exec.Sweep{
		Stream: stream, Size: size, Budget: budget, Decide: step.Step{K: stream.Tolerance}.Decide,
		Plan: func(id record.ID) record.Record {
			r := random.Begin(id)
			if r.Theta, r.Bound = draw(random, id.Index()), 1; !space.Supports(r.Theta) {
				r.Bound = 0
				step.RejectEarly(&r, record.EarlyPrior)
			}
			return r
		},
	}
}
