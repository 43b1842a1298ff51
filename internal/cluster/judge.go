package cluster

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"abcdb/sampler"
)

// errDistrusted means that a result does not count, and its job must run again.
var errDistrusted = errors.New("the worker has not proven itself")

// A judge decides which of the workers' answers count.
type judge struct {
	link   *link
	roster *roster
	// own is the simulator on this machine, whose answers come from self.
	own      sampler.Simulator
	self     origin
	ownFails atomic.Bool
	standard atomic.Pointer[standard]

	mu    sync.Mutex
	kinds map[string]*kind
}

func newJudge(l *link, own sampler.Simulator) *judge {
	j := &judge{
		link: l, roster: &roster{link: l, members: map[string]*member{}}, kinds: map[string]*kind{},
		own: Limit(own, 1), self: origin{"the coordinator", proven},
	}
	j.ownFails.Store(own == nil)
	return j
}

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

// accept returns nil for a success of a worker that has proven itself.
func (j *judge) accept(ctx context.Context, job []byte, a answer) error {
	err := errNoStandard
	for errors.Is(err, errNoStandard) {
		if j.roster.look(a.from).fault != "" {
			return errDistrusted
		}
		j.offer(job, a)
		err = j.examine(ctx, a.from)
		if errors.Is(err, errNoStandard) && j.roster.look(a.from).gone {
			return errDistrusted
		}
	}
	if err == nil {
		j.roster.succeeded(a.from)
	}
	return err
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

// ask runs a job on a worker, or here.
func (j *judge) ask(ctx context.Context, whom origin, job []byte) (answer, error) {
	if whom == j.self {
		return j.runHere(ctx, job)
	}
	j.roster.update(whom, func(m *member) { m.trials++ })
	a, err := j.link.trial(ctx, whom.Name, job)
	j.roster.update(whom, func(m *member) { m.trials, m.gone = m.trials-1, unanswered(err) })
	return a, err
}

func (j *judge) runHere(ctx context.Context, job []byte) (answer, error) {
	if j.ownFails.Load() {
		return answer{}, errAbsent
	}
	theta, seed, _ := decodeJob(job)
	result, err := j.own.Simulate(ctx, theta, seed)
	if err != nil && ctx.Err() == nil {
		j.ownFails.Store(true)
		err = errAbsent
	}
	return answer{result, j.self}, err
}
