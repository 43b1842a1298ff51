package cluster

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"abcdb/internal/base/grace"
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
	// holder is nil unless the simulator is a command.
	holder *grace.Holder

	mu    sync.Mutex
	kinds map[string]*kind
}

func newJudge(l *link, own sampler.Simulator, isCommand bool) *judge {
	j := &judge{
		link: l, roster: &roster{link: l, members: map[string]*member{}}, kinds: map[string]*kind{},
		own: Limit(own, 1), self: origin{"the coordinator", proven},
	}
	j.ownFails.Store(own == nil)
	if isCommand {
		j.holder = new(grace.Holder)
	}
	return j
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
	result, err := j.own.Simulate(grace.Delegate(ctx), theta, seed)
	if err != nil && ctx.Err() == nil {
		j.ownFails.Store(true)
		err = errAbsent
	}
	return answer{result, j.self}, err
}
