package exec

import (
	"context"
	"slices"
	"sync"

	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
)

// A Sweep fills a stream whose proposals do not depend on each other. It plans
// them in order, so that a budget always ends at the same one, and stores each
// as soon as it is decided.
type Sweep struct {
	// Stream must have its present counts.
	Stream record.Stream
	// Size is the number of proposals, and Budget that of further simulations.
	Size, Budget int64
	// Plan makes a proposal, which is simulated unless it has an outcome. Calls
	// do not overlap.
	Plan func(record.ID) record.Record
	// Decide sets the outcome after the simulation. Calls may overlap.
	Decide func(*record.Record)
}

// Sweep returns ErrBudget if the budget ends before the stream does.
func (e *Executor) Sweep(ctx context.Context, s Sweep) (err error) {
	q := &queue{Sweep: s, next: s.Stream.Last + 1}
	if q.gaps, err = findGaps(e.Log, s.Stream); err != nil {
		return err
	}
	workers := min(int64(e.Workers()), s.Size-s.Stream.Records)
	err = InParallel(ctx, int(workers), func(ctx context.Context, _ int) error { return e.work(ctx, q) })
	if err == nil && q.spent {
		return ErrBudget
	}
	return err
}

func (e *Executor) work(ctx context.Context, q *queue) error {
	one := make([]record.Record, 1)
	for r := &one[0]; ; {
		if found, err := q.take(ctx, e.Pool, r); !found {
			return err
		}
		if r.Outcome == record.NoOutcome {
			if err := e.Simulate(ctx, r); err != nil {
				return err
			}
			q.Decide(r)
			e.TrimOutput(r)
		}
		if err := e.Log.Append(one); err != nil {
			return err
		}
	}
}

// A queue hands out the proposals of a sweep.
type queue struct {
	Sweep
	mu sync.Mutex
	// gaps are the indexes below next that an earlier process did not finish.
	gaps  []int64
	next  int64
	spent bool
}

func (q *queue) take(ctx context.Context, p *Pool, r *record.Record) (found bool, err error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	isGap := len(q.gaps) > 0
	if !isGap && (q.spent || q.next > q.Size) {
		return false, nil
	}
	if err := p.Halted(ctx); err != nil {
		return false, err
	}
	index := q.next
	if isGap {
		index, q.gaps = q.gaps[0], q.gaps[1:]
	} else {
		q.next++
	}
	if *r = q.Plan(q.Stream.ID.At(index)); r.Outcome != record.NoOutcome {
		return true, nil
	}
	// A gap is always filled: leaving it would favour fast simulations.
	if q.Budget <= 0 && !isGap {
		q.spent = true
		return false, nil
	}
	q.Budget--
	return true, nil
}

// findGaps reads back from the end of a stream, near which all gaps lie.
func findGaps(log *runlog.Log, stream record.Stream) (gaps []int64, err error) {
	missing := int(stream.Last - stream.Records)
	if missing == 0 {
		return nil, nil
	}
	expected := stream.Last
	skipTo := func(index int64) {
		for ; expected > index; expected-- {
			gaps = append(gaps, expected)
		}
		expected--
	}
	err = log.Read(stream.ID.At(stream.Last), stream.ID.At(0), func(r record.Record) bool {
		skipTo(r.ID.Index())
		return len(gaps) < missing
	})
	if len(gaps) < missing {
		skipTo(0)
	}
	slices.Reverse(gaps)
	return gaps, err
}
