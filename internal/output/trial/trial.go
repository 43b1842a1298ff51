// Package trial runs a few simulations outside any run, to try a problem out.
package trial

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"abcdb/sampler"
)

// A Trial is one simulation, with its distance if it succeeded.
type Trial struct {
	Theta []float64
	Seed  int32
	sampler.Result
}

// Design returns n trials to run: the priors' medians, then draws from the
// priors, as far as a valid constraint, which may be nil, allows them. They are
// the same every time.
func Design(parameters []sampler.Parameter, constraint sampler.Constraint, n int) []Trial {
	random := rand.New(rand.NewPCG(1, 1))
	var trials []Trial
	for first := true; len(trials) < n; first = false {
		t := Trial{Seed: int32(len(trials) + 1)}
		for _, p := range parameters {
			level := 0.5
			if !first {
				level = max(random.Float64(), 1e-12)
			}
			t.Theta = append(t.Theta, p.Prior.Quantile(level))
		}
		if constraint == nil || constraint.Allows(t.Theta) {
			trials = append(trials, t)
		}
	}
	return trials
}

// Run fills in the trials' results.
func Run(ctx context.Context, simulator sampler.Simulator, distance sampler.Distance, trials []Trial, workers int) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(workers)
	for i := range trials {
		group.Go(func() (err error) {
			trials[i], err = Once(ctx, simulator, distance, trials[i].Theta, trials[i].Seed)
			return err
		})
	}
	return group.Wait()
}

// Once runs one trial.
func Once(ctx context.Context, simulator sampler.Simulator, distance sampler.Distance, theta []float64, seed int32) (t Trial, err error) {
	t, began := Trial{Theta: theta, Seed: seed}, time.Now()
	if err := ctx.Err(); err != nil {
		return t, err
	}
	t.Result, err = simulator.Simulate(ctx, theta, seed)
	t.Elapsed = cmp.Or(t.Elapsed, time.Since(began))
	if err == nil && (distance != nil || !t.HasLogLikelihood) {
		t.Measure(distance)
	}
	return t, err
}

// OK reports whether the simulation succeeded.
func (t Trial) OK() bool { return t.Status == sampler.StatusOK }

// Same reports whether two trials succeeded with the same result.
func (t Trial) Same(other Trial) bool {
	return other.OK() && t.Distance == other.Distance && t.LogLikelihood == other.LogLikelihood && slices.Equal(t.Output, other.Output)
}

// MeanTime returns the mean running time of at least one trial. A run's time
// follows that, and not the median: the slow ones count.
func MeanTime(trials []Trial) time.Duration {
	var sum time.Duration
	for _, t := range trials {
		sum += t.Elapsed
	}
	return sum / time.Duration(len(trials))
}
