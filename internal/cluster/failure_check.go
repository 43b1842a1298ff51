package cluster

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"abcdb/internal/base/grace"
)

// A failure is a rejection, so a broken machine would change the posterior. Each
// failure is therefore run again on one other worker. Two can be broken alike, so
// the first failure with a new message gets a wide check: by several more
// workers, and by the coordinator.
const (
	wideCheckWorkers = 4
	// A wide check in which all fail with the same message is enough for a kind.
	// Otherwise the message may be that of a broken worker, at a job that fails anyway.
	wideChecksPerKind = 5
	// maxKinds bounds the wide checks of a simulator whose messages all differ.
	maxKinds = 32
	// maxVanished keeps a job that kills workers from going through them all.
	maxVanished = 2
)

// A failureKind is the failures with one message.
type failureKind struct {
	// checking admits one wide check at a time.
	checking *semaphore.Weighted
	// confirmed counts the wide checks that failed too, since such a job last succeeded.
	confirmed atomic.Int64
}

func (k *failureKind) needsWideCheck() bool { return k.confirmed.Load() < wideChecksPerKind }

// A failureCheck asks other machines to repeat one failure.
type failureCheck struct {
	*verifier
	job  []byte
	kind *failureKind

	// mu guards the rest during a wide check.
	mu       sync.Mutex
	asked    []string
	failures []answer
	success  *answer
	vanished int
}

func (c *failureCheck) run(ctx context.Context) error {
	if !sleep(ctx, c.link.unsettled()) { // until the workers have answered a roll call
		return ctx.Err()
	}
	for len(c.failures) == 1 && !c.isOver() {
		next := c.roster.available(1, c.asked)
		if len(next) == 0 {
			break
		}
		if err := c.repeatOn(ctx, next[0]); err != nil {
			return err
		}
	}
	if c.isOver() || !c.kind.needsWideCheck() {
		return nil
	}
	return c.checkWidely(ctx)
}

func (c *failureCheck) isOver() bool { return c.success != nil || c.vanished >= maxVanished }

func (c *failureCheck) checkWidely(ctx context.Context) error {
	if err := c.kind.checking.Acquire(ctx, 1); err != nil {
		return err
	}
	defer c.kind.checking.Release(1)
	if !c.kind.needsWideCheck() || c.roster.look(c.failures[0].from).fault != "" {
		return nil
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, other := range append(c.roster.available(wideCheckWorkers, c.asked), c.self) {
		group.Go(func() error { return c.repeatOn(ctx, other) })
	}
	if err := group.Wait(); err != nil || c.success != nil || len(c.failures) == 1 {
		return err
	}
	if slices.ContainsFunc(c.failures, func(a answer) bool { return c.kindOf(a) != c.kind }) {
		c.kind.confirmed.Add(1)
	} else {
		c.kind.confirmed.Store(wideChecksPerKind)
	}
	return nil
}

// repeatOn notes another machine's answer, if that machine is verified.
func (c *failureCheck) repeatOn(ctx context.Context, other origin) error {
	a, err := c.ask(ctx, other, c.job)
	if err == nil && !a.failed() {
		err = c.accept(ctx, c.job, a)
	} else if err == nil {
		if err = c.checkWorker(ctx, other); errors.Is(err, errNoReference) {
			err = nil // nobody can do better so far
		}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.asked = append(c.asked, other.Name)
	switch {
	case errors.Is(err, errVanished) && c.roster.look(other).fault == "":
		c.vanished++
	case unanswered(err), errors.Is(err, errUnverified):
	case err != nil:
		return err
	case a.failed():
		c.failures = append(c.failures, a)
	default:
		c.success = &a
	}
	return nil
}

func (v *verifier) kindOf(failure answer) *failureKind {
	letters := grace.KindOf(excerpt(failure))
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.kinds[letters] == nil && len(v.kinds) >= maxKinds {
		letters = ""
	}
	if v.kinds[letters] == nil {
		v.kinds[letters] = &failureKind{checking: semaphore.NewWeighted(1)}
	}
	return v.kinds[letters]
}
