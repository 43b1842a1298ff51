package exec

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"abcdb/sampler/internal/record"
)

// Unlimited is more than any run can spend, and leaves room for sums.
const Unlimited = math.MaxInt64 / 4096

// A Pool is the workers and the limits that the executors of one run share.
type Pool struct {
	Log *record.Log
	// maxSimulations is 0 if there is no budget.
	maxSimulations int64
	// slots has a token for each running simulation, and unsaved one for each
	// slow result on its way to the disk. So a kill loses at most two a worker.
	slots, unsaved chan struct{}
	timeIsUp       atomic.Bool
}

// NewPool takes a budget of 0 as none.
func NewPool(log *record.Log, workers int, maxSimulations int64) *Pool {
	return &Pool{Log: log, maxSimulations: maxSimulations, slots: make(chan struct{}, workers), unsaved: make(chan struct{}, workers)}
}

// Workers is the number of simulations that may run at once.
func (p *Pool) Workers() int { return cap(p.slots) }

// Budget returns the simulations that the run has left.
func (p *Pool) Budget() int64 {
	if p.maxSimulations == 0 {
		return Unlimited
	}
	return min(max(p.maxSimulations-p.Log.Spent(), 0), Unlimited)
}

// LimitTime halts the work once the run has taken that long in all, unless
// release is called before.
func (p *Pool) LimitTime(total time.Duration) (release func()) {
	left := total - p.Log.Elapsed()
	p.timeIsUp.Store(left <= 0)
	timer := time.AfterFunc(left, func() { p.timeIsUp.Store(true) })
	return func() { timer.Stop() }
}

// Halted returns why no further work should start, or nil.
func (p *Pool) Halted(ctx context.Context) error {
	if ctx.Err() == nil && p.timeIsUp.Load() {
		return ErrTime
	}
	return ctx.Err()
}

// InParallel calls work n times at once. An error cancels the others, except
// that running out of time lets their simulations finish.
func InParallel(ctx context.Context, n int, work func(ctx context.Context, i int) error) error {
	var late atomic.Bool
	group, ctx := errgroup.WithContext(ctx)
	for i := range n {
		group.Go(func() error {
			err := work(ctx, i)
			if errors.Is(err, ErrTime) {
				late.Store(true)
				return nil
			}
			return err
		})
	}
	if err := group.Wait(); err != nil || !late.Load() {
		return err
	}
	return ErrTime
}
