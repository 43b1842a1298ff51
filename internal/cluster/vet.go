package cluster

import (
	"cmp"
	"context"
	"errors"

	"abcdb/internal/base/grace"
	"abcdb/sampler"
)

// vet returns the answer that counts for a job, or errDistrusted.
func (j *judge) vet(ctx context.Context, job []byte, a answer) (answer, error) {
	switch {
	case a.from.Standing == trusted, a.Message == killerMessage:
		return a, nil
	case !a.failed():
		return a, j.accept(ctx, job, a)
	}
	if stands, err := j.standsAlone(ctx, a); err != nil {
		return a, err
	} else if stands {
		return a, j.outlast(ctx, a)
	}
	h := &hearing{judge: j, job: job, kind: j.kindOf(a), failures: []answer{a}, asked: []string{a.from.Name}}
	if err := h.hold(ctx); err != nil {
		return a, err
	}
	if h.success == nil {
		if err := j.outlast(ctx, h.failures...); err != nil {
			return a, err
		}
	}
	// Meanwhile the first success may have come, and with it a standard.
	if stands, err := j.standsAlone(ctx, a); err != nil || h.success == nil {
		return a, err
	} else if stands {
		return a, j.outlast(ctx, a)
	}
	h.kind.upheld.Store(0)
	for _, failure := range h.failures {
		if failure.from != j.self {
			j.roster.blame(failure)
		}
	}
	return *h.success, nil
}

// standsAlone reports whether a failure must not be repeated: where a seed does not
// fix the result, a second try would make failing rarer than the model has it.
func (j *judge) standsAlone(ctx context.Context, failure answer) (bool, error) {
	repeatable, err := true, j.examine(ctx, failure.from)
	if s := j.standard.Load(); err == nil && s != nil {
		_, repeatable, err = j.settle(ctx, s, false)
	}
	if errors.Is(err, errNoStandard) {
		return false, nil
	}
	return !repeatable, err
}

// outlast holds the failures of one job, and returns errDistrusted if all their
// workers have stopped meanwhile: what stopped those may have been the cause.
func (j *judge) outlast(ctx context.Context, failures ...answer) error {
	first := failures[0]
	if j.holder == nil || first.Status == sampler.StatusTimeout {
		return nil
	}
	j.holder.Hold(ctx, grace.Failure{Message: first.Message, Elapsed: first.Elapsed, Repeated: len(failures) > 1})
	for _, failure := range failures {
		if ctx.Err() != nil || failure.from == j.self {
			return ctx.Err()
		}
		// Without the server there is no telling, and the job runs again.
		if present, _ := j.link.answered(ctx, presenceSubject(failure.from.Name)); present {
			return nil
		}
	}
	return cmp.Or(ctx.Err(), errDistrusted)
}
