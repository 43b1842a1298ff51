package cluster

import (
	"context"
	"time"

	"golang.org/x/sync/semaphore"

	"abcdb/sampler"
)

// Limit returns a simulator that runs at most so many simulations at once. One
// that stays on a coordinator would otherwise get the width of the whole cluster.
func Limit(sim sampler.Simulator, cores int) sampler.Simulator {
	return limited{sim, semaphore.NewWeighted(int64(cores))}
}

type limited struct {
	sim   sampler.Simulator
	cores *semaphore.Weighted
}

// Simulate keeps the time spent in waiting, or on the way out, from Elapsed.
func (l limited) Simulate(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
	if err := l.cores.Acquire(ctx, 1); err != nil {
		return sampler.Result{}, err
	}
	defer l.cores.Release(1)
	start := time.Now()
	result, err := l.sim.Simulate(ctx, theta, seed)
	if result.Elapsed == 0 {
		result.Elapsed = max(time.Since(start), 1)
	}
	return result, err
}
