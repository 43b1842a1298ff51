package cluster

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"abcdb/internal/base/grace"
	"abcdb/sampler"
)

// errUnverified means that a result does not count, and its job must run again.
var errUnverified = errors.New("the worker is not verified")

// A verifier decides which of the workers' answers count.
type verifier struct {
	link   *link
	roster *roster
	// own is the simulator on this machine, whose answers come from self.
	own       sampler.Simulator
	self      origin
	ownFails  atomic.Bool
	reference atomic.Pointer[reference]
	// holder is nil unless the simulator is a command.
	holder *grace.Holder

	mu    sync.Mutex
	kinds map[string]*failureKind
}

func newVerifier(l *link, own sampler.Simulator, isCommand bool) *verifier {
	v := &verifier{
		link: l, roster: &roster{link: l, members: map[string]*member{}}, kinds: map[string]*failureKind{},
		own: Limit(own, 1), self: origin{"the coordinator", verified},
	}
	v.ownFails.Store(own == nil)
	if isCommand {
		v.holder = new(grace.Holder)
	}
	return v
}

// ask runs a job on a worker, or here.
func (v *verifier) ask(ctx context.Context, whom origin, job []byte) (answer, error) {
	if whom == v.self {
		return v.runHere(ctx, job)
	}
	v.roster.update(whom, func(m *member) { m.directJobs++ })
	a, err := v.link.runDirect(ctx, whom.Name, job)
	v.roster.update(whom, func(m *member) { m.directJobs, m.gone = m.directJobs-1, unanswered(err) })
	return a, err
}

func (v *verifier) runHere(ctx context.Context, job []byte) (answer, error) {
	if v.ownFails.Load() {
		return answer{}, errAbsent
	}
	theta, seed, _ := decodeJob(job)
	result, err := v.own.Simulate(grace.Delegate(ctx), theta, seed)
	if err != nil && ctx.Err() == nil {
		v.ownFails.Store(true)
		err = errAbsent
	}
	return answer{result, v.self}, err
}
