package cluster

import (
	"cmp"
	"context"
	"errors"

	"abcdb/internal/base/grace"
	"abcdb/sampler"
)

// verify returns the answer that counts for a job, or errUnverified.
func (v *verifier) verify(ctx context.Context, job []byte, a answer) (answer, error) {
	switch {
	case a.from.Trust == trusted, a.Message == killerMessage:
		return a, nil
	case !a.failed():
		return a, v.accept(ctx, job, a)
	}
	if counts, err := v.countsUnrepeated(ctx, a); err != nil {
		return a, err
	} else if counts {
		return a, v.awaitGrace(ctx, a)
	}
	c := &failureCheck{verifier: v, job: job, kind: v.kindOf(a), failures: []answer{a}, asked: []string{a.from.Name}}
	if err := c.run(ctx); err != nil {
		return a, err
	}
	if c.success == nil {
		if err := v.awaitGrace(ctx, c.failures...); err != nil {
			return a, err
		}
	}
	// Meanwhile the first success may have come, and with it a reference.
	if counts, err := v.countsUnrepeated(ctx, a); err != nil || c.success == nil {
		return a, err
	} else if counts {
		return a, v.awaitGrace(ctx, a)
	}
	c.kind.confirmed.Store(0)
	for _, failure := range c.failures {
		if failure.from != v.self {
			v.roster.countUnrepeated(failure)
		}
	}
	return *c.success, nil
}

// countsUnrepeated reports whether a failure must not be repeated: where a seed does not
// fix the result, a second try would make failing rarer than the model has it.
func (v *verifier) countsUnrepeated(ctx context.Context, failure answer) (bool, error) {
	repeatable, err := true, v.checkWorker(ctx, failure.from)
	if ref := v.reference.Load(); err == nil && ref != nil {
		_, repeatable, err = v.repeatReference(ctx, ref, false)
	}
	if errors.Is(err, errNoReference) {
		return false, nil
	}
	return !repeatable, err
}

// awaitGrace holds the failures of one job, and returns errUnverified if all their
// workers have stopped meanwhile: what stopped those may have been the cause.
func (v *verifier) awaitGrace(ctx context.Context, failures ...answer) error {
	first := failures[0]
	if v.holder == nil || first.Status == sampler.StatusTimeout {
		return nil
	}
	v.holder.Hold(ctx, grace.Failure{Message: first.Message, Elapsed: first.Elapsed, Repeated: len(failures) > 1})
	for _, failure := range failures {
		if ctx.Err() != nil || failure.from == v.self {
			return ctx.Err()
		}
		// Without the server there is no telling, and the job runs again.
		if present, _ := v.link.answered(ctx, presenceSubject(failure.from.Name)); present {
			return nil
		}
	}
	return cmp.Or(ctx.Err(), errUnverified)
}
