package modes

import (
	"context"
	"iter"
	"math"
	"slices"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
)

// A Point lies on the sampling scale. Its Height is log prior + log likelihood.
type Point struct {
	Z             []float64 `json:"z"`
	Height        float64   `json:"height"`
	logLikelihood float64
}

// An evaluator fills the search's stream.
type evaluator struct {
	space      *prior.Space
	likelihood metropolis.Likelihood
	random     *exec.Random
	made       int64
}

// evaluate gives the height -Inf outside the prior, and where a simulation fails.
func (e *evaluator) evaluate(ctx context.Context, places [][]float64) ([]Point, error) {
	points := make([]Point, len(places))
	var inside []*Point
	for i, z := range places {
		points[i] = Point{Z: z, Height: e.space.LogDensity(e.space.Natural(z))}
		if !math.IsInf(points[i].Height, -1) {
			inside = append(inside, &points[i])
		}
	}
	if len(inside) == 0 || ctx.Err() != nil {
		return points, ctx.Err()
	}
	after := e.made
	e.made += int64(len(inside))
	records, err := e.likelihood(ctx, after, exec.Sweep{
		Size: e.made, Decide: func(*record.Record) {},
		Plan: func(id record.ID) record.Record {
			r := record.Blank(id)
			r.Seed, r.Theta = e.random.Begin(id).Seed, e.space.Natural(inside[id.Index()-after-1].Z)
			return r
		},
	})
	for i := range records {
		inside[i].logLikelihood = runlog.LogLikelihood(&records[i])
		inside[i].Height += inside[i].logLikelihood
	}
	return points, err
}

// inStep runs a job for each climber, and evaluates their next requests together. That
// keeps all workers busy, in an order that does not depend on their number.
func (e *evaluator) inStep(ctx context.Context, climbers []*climber, job func(*climber)) error {
	next := make([]func() ([][]float64, bool), len(climbers))
	for i, c := range climbers {
		var stop func()
		next[i], stop = iter.Pull(func(ask func([][]float64) bool) {
			c.ask = ask
			job(c)
		})
		defer stop()
	}
	for {
		requests, busy := make([][][]float64, len(climbers)), false
		for i := range climbers {
			var asks bool
			requests[i], asks = next[i]()
			busy = busy || asks
		}
		points, err := e.evaluate(ctx, slices.Concat(requests...))
		if err != nil || !busy {
			return err
		}
		for i, c := range climbers {
			c.answer, points = points[:len(requests[i])], points[len(requests[i]):]
		}
	}
}
