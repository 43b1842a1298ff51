package chains

import (
	"context"
	"errors"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/step"
	"abcdb/sampler/record"
)

// errLost is the error of a chain that stays at a start of weight zero.
var errLost = errors.New("a chain never found the posterior")

// A chain is one Markov chain within one phase, under a fixed kernel and moves.
type chain struct {
	executor *exec.Executor
	kernel   Kernel
	// twoStage is the kernel, if it has a cheap model.
	twoStage TwoStage
	moves    *proposal.Moves
	proposer *proposal.Proposer
	// lookahead is the number of simulations that run at once.
	lookahead int
	// lastOfWarmup is the iteration at which the warm-up is to end.
	lastOfWarmup int64

	stream record.Stream
	aside  aside
	state  step.State
	// used counts the chain's simulations, for its share of the budget.
	used int64

	batch   []record.Record
	pending []int
}

// resume puts the chain where its stream has got to.
func (c *chain) resume(start record.ID) (err error) {
	log, side := c.executor.Log, record.Stream{Phase: c.stream.Phase, Chain: c.stream.Chain}
	c.used = c.stream.Simulated
	if c.twoStage, _ = c.kernel.(TwoStage); c.twoStage != nil {
		side.Kind = record.KindCheap
		c.aside, err = openAside(log, side, 1)
	} else if c.lookahead > 1 {
		side.Kind = record.KindAhead
		c.aside, err = openAside(log, side, c.lookahead)
		c.used += c.aside.stream.Simulated
	}
	if err != nil {
		return err
	}
	if c.stream.Last > 0 {
		last, err := log.Record(c.stream.ID.At(c.stream.Last))
		if err != nil {
			return err
		}
		start = runlog.StateAfter(&last)
	}
	at, err := log.Record(start)
	if err == nil {
		c.state = c.kernel.Start(at)
	}
	return err
}

// runUntil takes the chain to an iteration, or as far as it gets before used
// would pass the limit.
func (c *chain) runUntil(ctx context.Context, iteration, limit int64) error {
	for c.stream.Last < c.goal(iteration) {
		if err := c.plan(ctx, c.goal(iteration)); err != nil {
			return err
		}
		if c.used+int64(len(c.pending)) > limit {
			return nil
		}
		if err := c.simulate(ctx); err != nil {
			return err
		}
		if err := c.commit(); err != nil {
			return err
		}
		const mostSimulations, mostIterations = 5000, 200_000
		if c.isLost() && (c.used > mostSimulations || c.stream.Last > mostIterations) {
			return errLost
		}
	}
	return nil
}

// goal lets the warm-up run on until the chain has left a start of weight zero,
// which would otherwise count as draws.
func (c *chain) goal(iteration int64) int64 {
	if c.stream.Phase == record.PhaseWarmup && iteration == c.lastOfWarmup && c.stream.Last >= iteration && c.isLost() {
		return record.MaxIndex
	}
	return iteration
}

// isLost reports whether the chain has yet to find a state of positive weight.
func (c *chain) isLost() bool { return c.state.Weight == 0 && c.stream.Accepted == 0 }

// plan fills the batch with the proposals that follow if all are rejected, until
// lookahead of them need a simulation. pending lists those that have none yet.
func (c *chain) plan(ctx context.Context, until int64) error {
	const earlyRejectionsEach = 256
	c.batch, c.pending = c.batch[:0], c.pending[:0]
	simulations := 0
	for index := c.stream.Last + 1; index <= until && simulations < c.lookahead && len(c.batch) < earlyRejectionsEach*c.lookahead; index++ {
		if err := c.executor.Halted(ctx); err != nil {
			return err
		}
		c.batch = append(c.batch, c.kernel.Begin(&c.state, c.moves, c.proposer, c.stream.ID.At(index)))
		switch r := &c.batch[len(c.batch)-1]; {
		case r.Outcome == record.Accepted:
			return nil
		case r.Outcome != record.NoOutcome:
		case c.twoStage != nil:
			return c.planFirstStage(ctx, r)
		default:
			simulations++
			if done, ok := c.aside.find(r); ok {
				moveSimulation(r, done)
			} else {
				c.pending = append(c.pending, len(c.batch)-1)
			}
		}
	}
	return nil
}

// planFirstStage ends a batch with the cheap model's verdict on its last proposal.
func (c *chain) planFirstStage(ctx context.Context, r *record.Record) (err error) {
	cheap, ok := c.aside.find(r)
	if !ok {
		if cheap, err = c.aside.simulate(ctx, c.twoStage.Cheap(), r, r.ID.Index()); err != nil {
			return err
		}
		c.aside.latest = append(c.aside.latest[:0], cheap) // the budget may make us plan this batch again
	}
	if c.twoStage.FirstStage(r, cheap.Distance); r.Outcome == record.NoOutcome {
		c.pending = append(c.pending, len(c.batch)-1)
	}
	return nil
}

func (c *chain) simulate(ctx context.Context) error {
	c.used += int64(len(c.pending))
	switch {
	case len(c.pending) == 0:
		return nil
	case c.lookahead == 1:
		return c.executor.Simulate(ctx, &c.batch[c.pending[0]])
	}
	first := c.aside.stream.Last + 1
	c.aside.stream.Last += int64(len(c.pending))
	done := make([]record.Record, len(c.pending))
	err := exec.InParallel(ctx, len(done), func(ctx context.Context, i int) (err error) {
		r := &c.batch[c.pending[i]]
		done[i], err = c.aside.simulate(ctx, c.executor, r, first+int64(i))
		moveSimulation(r, done[i])
		return err
	})
	c.aside.latest = append(c.aside.latest, done...)
	return err
}

// commit stores the batch up to its first acceptance; the rest never happened.
func (c *chain) commit() error {
	for i := range c.batch {
		r := &c.batch[i]
		if r.Outcome == record.NoOutcome || r.Outcome == record.Accepted {
			c.state = c.kernel.Finish(c.state, r)
			c.executor.TrimOutput(r)
		}
		if r.Replaces != 0 {
			c.aside.remove(r.Replaces)
		}
		if r.Outcome == record.Accepted {
			c.batch = c.batch[:i+1]
			c.stream.Accepted++
			break
		}
	}
	c.aside.trim()
	c.stream.Last += int64(len(c.batch))
	return c.executor.Log.Append(c.batch)
}
