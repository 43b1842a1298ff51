package cluster

import (
	"context"
	"errors"
)

// vet returns the answer that counts for a job, or errDistrusted.
func (j *judge) vet(ctx context.Context, job []byte, a answer) (answer, error) {
	switch {
	case a.from.Standing == trusted, a.Message == killerMessage:
		return a, nil
	case !a.failed():
		return a, j.accept(ctx, job, a)
	}
	if stands, err := j.standsAlone(ctx, a); stands || err != nil {
		return a, err
	}
	h := &hearing{judge: j, job: job, kind: j.kindOf(a), failures: []answer{a}, asked: []string{a.from.Name}}
	if err := h.hold(ctx); err != nil {
		return a, err
	}
	// The hearing may have given the first success, and with it a standard.
	if stands, err := j.standsAlone(ctx, a); stands || err != nil || h.success == nil {
		return a, err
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
