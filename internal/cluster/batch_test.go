package cluster

import (
	"context"
	"slices"
	"sync"
	"testing"
	"time"

	"abcdb/sampler"
)

// A batch is calls for the seeds from 1, all at once.
type batch struct {
	t       testing.TB
	theta   float64
	calls   sync.WaitGroup
	cancel  context.CancelFunc
	results []sampler.Result
	errs    []error
}

func (r *rig) ask(c *Coordinator, theta float64, n int) *batch {
	ctx, cancel := context.WithTimeout(r.t.Context(), time.Minute)
	b := &batch{t: r.t, theta: theta, cancel: cancel, results: make([]sampler.Result, n), errs: make([]error, n)}
	for i := range n {
		b.calls.Go(func() { b.results[i], b.errs[i] = c.Simulate(ctx, []float64{theta}, int32(i+1)) })
	}
	return b
}

func (b *batch) wait() []sampler.Result {
	b.t.Helper()
	b.calls.Wait()
	b.cancel()
	for i, err := range b.errs {
		if err != nil {
			b.t.Fatalf("seed %d: %v", i+1, err)
		}
	}
	return b.results
}

// check wants the rig's output for every seed but those given, and stores them.
func (b *batch) check(except ...int32) {
	b.t.Helper()
	for i, result := range b.wait() {
		right := result.Status == sampler.StatusOK && slices.Equal(result.Output, []float64{float64(i+1) + b.theta})
		if !right && !slices.Contains(except, int32(i+1)) {
			b.t.Errorf("seed %d gave %+v", i+1, result)
		}
		result.Stored()
	}
}
