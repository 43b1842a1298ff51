package population

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/internal/step"
	"abcdb/sampler/record"
)

// A target is the next generation's distribution, seen from the last one's
// particles.
type target struct {
	screen     *screen.Screen
	weights, h []float64
	guard      record.Milestone
}

// reweight narrows the screen, if there is a surrogate, from one tolerance to the
// next. A particle's weight is its min{K(Δ), K(h)} under these, over that under
// the last ones.
func reweight(ctx context.Context, s *screen.Surrogate, particles []particle, from, to record.Tolerance) (next target, err error) {
	var last *screen.Screen
	if s != nil {
		if last, err = s.Screen(from.Epsilon); err != nil {
			return next, err
		}
	}
	points := make([]design.Point, len(particles))
	predicted := screen.PredictAt(points)
	for i, p := range particles {
		points[i] = p.Point
		points[i].Weight = step.Divide(p.Weight, min(from.Weight(p.Distance), predicted.WeightOfH(last, p.Point)))
		if err := ctx.Err(); err != nil {
			return next, err
		}
	}
	if s != nil {
		if next.screen, next.guard, err = s.Narrow(ctx, predicted, from.Epsilon, to.Epsilon); err != nil {
			return next, err
		}
	}
	next.weights, next.h = make([]float64, len(points)), make([]float64, len(points))
	for i, p := range points {
		k := to.Weight(p.Distance)
		if k > 0 && next.screen != nil {
			next.h[i] = predicted.H(next.screen, p)
			k = min(k, next.screen.Tolerance.Weight(next.h[i]))
		}
		next.weights[i] = p.Weight * k
	}
	if floats.Max(next.weights) == 0 {
		return next, exec.Stall(fmt.Sprintf("The population collapsed: at epsilon %.6g the surrogate rejects every particle. "+
			"The result is the last whole generation. Lower surrogate.quantile or surrogate.max_loss, or use the method asmc.", to.Epsilon))
	}
	return next, nil
}
