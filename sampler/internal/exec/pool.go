package exec

import (
	"context"
	"errors"
	"math"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"abcdb/sampler/internal/runlog"
)

// Unlimited is more than any run can spend, and leaves room for sums.
const Unlimited = math.MaxInt64 / 4096

// A Pool is the workers and the limits that the executors of one run share.
type Pool struct {
	Log *runlog.Log
	// maxSimulations is 0 if there is no budget.
	maxSimulations int64
	// idle has those of all the slots in which no simulation runs.
	all  []*slot
	idle chan *slot
	// unsaved has a token for each slow result on its way to the disk. So a kill
	// loses at most two a worker.
	unsaved chan struct{}
	// limited says that there is a time limit.
	limited  bool
	timeIsUp atomic.Bool
}

// NewPool takes a budget of 0 as none.
func NewPool(log *runlog.Log, workers int, maxSimulations int64) *Pool {
	p := &Pool{Log: log, maxSimulations: maxSimulations, idle: make(chan *slot, workers), unsaved: make(chan struct{}, workers)}
	for i := range workers {
		p.all = append(p.all, new(slot))
		p.idle <- p.all[i]
	}
	return p
}

// Workers is the number of simulations that may run at once.
func (p *Pool) Workers() int { return len(p.all) }

// Budget returns the simulations that the run has left.
func (p *Pool) Budget() int64 {
	if p.maxSimulations == 0 {
		return Unlimited
	}
	return min(max(p.maxSimulations-p.Log.Spent(), 0), Unlimited)
}

// Halted returns why no further work should start, or nil.
func (p *Pool) Halted(ctx context.Context) error {
	if ctx.Err() == nil && p.timeIsUp.Load() {
		return ErrTime
	}
	return ctx.Err()
}

// InParallel calls work n times at once. An error cancels the others, except
// that running out of time leaves their simulations to the [Watch].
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
