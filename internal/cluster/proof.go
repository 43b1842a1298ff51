package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"abcdb/internal/base/tabular"
)

const (
	// A simulator that ignores its seed may fail by chance, so a machine gets
	// several tries at a job that has succeeded before.
	triesToSucceed = 10
	// Such a simulator may also repeat an output by chance. So before a worker is
	// set aside for another result, the standard is run this many times more.
	confirmations = 4
)

// A standard is the job with which workers prove themselves: the first to succeed.
type standard struct {
	job   []byte
	first answer

	// setting guards the rest.
	setting gate
	// result is the coordinator's, or first if the simulator does not run here.
	result                     answer
	set, repeatable, confirmed bool
}

// errNoStandard means that no simulation has succeeded twice yet.
var errNoStandard = errors.New("there is no standard")

// offer makes a success the standard, unless there is one.
func (j *judge) offer(job []byte, a answer) {
	if j.standard.Load() == nil {
		a.Output = slices.Clone(a.Output)
		j.standard.CompareAndSwap(nil, &standard{job: job, first: a, setting: make(gate, 1)})
	}
}

// settle runs the standard a second time, here if possible. It returns the result
// that counts, and whether a seed fixes it.
func (j *judge) settle(ctx context.Context, s *standard, confirm bool) (_ answer, repeatable bool, err error) {
	if err := s.setting.enter(ctx); err != nil {
		return answer{}, false, err
	}
	defer s.setting.leave()
	if j.standard.Load() != s {
		return answer{}, false, errNoStandard
	}
	if !s.set {
		if s.result, err = j.repeatFirst(ctx, s); err != nil {
			return answer{}, false, err
		}
		s.set, s.repeatable = true, true
		confirm = confirm || !agree(s.result, s.first)
	}
	for i := 0; confirm && !s.confirmed && s.repeatable && i < confirmations; i++ {
		again, err := j.ask(ctx, s.result.from, s.job)
		if err != nil && !unanswered(err) {
			return answer{}, false, err
		}
		if s.repeatable = err != nil || again.failed() || agree(again, s.result); !s.repeatable {
			j.link.say("the simulator does not repeat its result for a seed, so workers cannot be compared, and their failures count as they are")
		}
	}
	s.confirmed = s.confirmed || confirm
	return s.result, s.repeatable, nil
}

// repeatFirst drops the standard if its own worker cannot run it again.
func (j *judge) repeatFirst(ctx context.Context, s *standard) (answer, error) {
	if s.first.from != j.self {
		a, err := j.ask(ctx, j.self, s.job)
		if err == nil && !a.failed() || ctx.Err() != nil {
			return a, ctx.Err()
		}
		j.ownFails.Store(true)
		j.link.sayOnce("the simulator does not run on this machine, so workers are compared with each other")
	}
	a, err := j.succeed(ctx, s.first.from, s.job)
	if errors.Is(err, errDistrusted) {
		j.standard.CompareAndSwap(s, nil)
		return a, errNoStandard
	}
	return a, err
}

// succeed has a machine run a job that is known to succeed, and sets it aside if
// it cannot.
func (j *judge) succeed(ctx context.Context, from origin, job []byte) (a answer, err error) {
	for range triesToSucceed {
		if a, err = j.ask(ctx, from, job); unanswered(err) {
			return a, errDistrusted
		}
		if err != nil || !a.failed() {
			return a, err
		}
	}
	j.roster.setAside(from, "it fails a simulation that has succeeded before. Check its installation; it said: "+excerpt(a))
	return a, errDistrusted
}

// examine returns nil for a worker that has given the standard's result, and
// errDistrusted for one that cannot, or has left before it did.
func (j *judge) examine(ctx context.Context, from origin) error {
	m := j.roster.look(from)
	if m.Standing == unproven && m.fault == "" {
		if err := m.examining.enter(ctx); err != nil {
			return err
		}
		defer m.examining.leave()
		m = j.roster.look(from)
	}
	s := j.standard.Load()
	switch {
	case m.fault != "":
		return errDistrusted
	case m.Standing != unproven:
		return nil
	case s == nil:
		return errNoStandard
	case m.gone && s.first.from.Name != from.Name:
		return errDistrusted
	}
	theirs := s.first
	if theirs.from.Name != from.Name {
		var err error
		if theirs, err = j.succeed(ctx, from, s.job); err != nil {
			return err
		}
	}
	return j.compare(ctx, s, theirs)
}

func (j *judge) compare(ctx context.Context, s *standard, theirs answer) error {
	ours, repeatable, err := j.settle(ctx, s, false)
	if err == nil && !agree(ours, theirs) {
		ours, repeatable, err = j.settle(ctx, s, true)
	}
	switch {
	case err != nil:
		return err
	case repeatable && !agree(ours, theirs):
		_, seed, _ := decodeJob(s.job)
		j.roster.setAside(theirs.from, fmt.Sprintf("its result for seed %d differs from that of %s. "+
			"Install the same software on both; if it is the same model with other random numbers, start the worker with --trust", seed, ours.from.Name))
		return errDistrusted
	case repeatable && !slices.Equal(numbers(ours), numbers(theirs)):
		j.link.sayOnce(fmt.Sprintf("the worker %s rounds differently from %s, so the draws may differ from those of a local run", theirs.from.Name, ours.from.Name))
	}
	j.roster.pass(theirs.from)
	return nil
}

func numbers(a answer) []float64 { return append([]float64{a.Distance, a.LogLikelihood}, a.Output...) }

// agree allows for the rounding in which processors differ.
func agree(a, b answer) bool {
	return tabular.SameValues(a.Output, b.Output) && tabular.SameValues([]float64{a.Distance, a.LogLikelihood}, []float64{b.Distance, b.LogLikelihood})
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
