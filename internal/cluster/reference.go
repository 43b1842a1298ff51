package cluster

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/semaphore"

	"abcdb/internal/base/tabular"
)

const (
	// A simulator that ignores its seed may fail by chance, so a machine gets
	// several tries at a job that has succeeded before.
	triesToSucceed = 10
	// Such a simulator may also repeat an output by chance. So before a worker is
	// set aside for another result, the reference is run this many times more.
	confirmations = 4
)

// A reference is the job that each new worker must repeat: the first to succeed.
type reference struct {
	job   []byte
	first answer

	// setting guards the rest.
	setting *semaphore.Weighted
	// result is the coordinator's, or first if the simulator does not run here.
	result                     answer
	set, repeatable, confirmed bool
}

// errNoReference means that no simulation has succeeded twice yet.
var errNoReference = errors.New("there is no reference")

// offer makes a success the reference, unless there is one.
func (v *verifier) offer(job []byte, a answer) {
	if v.reference.Load() == nil {
		a.Output = slices.Clone(a.Output)
		v.reference.CompareAndSwap(nil, &reference{job: job, first: a, setting: semaphore.NewWeighted(1)})
	}
}

// repeatReference runs the reference a second time, here if possible. It returns the result
// that counts, and whether a seed fixes it.
func (v *verifier) repeatReference(ctx context.Context, ref *reference, confirm bool) (_ answer, repeatable bool, err error) {
	if err := ref.setting.Acquire(ctx, 1); err != nil {
		return answer{}, false, err
	}
	defer ref.setting.Release(1)
	if v.reference.Load() != ref {
		return answer{}, false, errNoReference
	}
	if !ref.set {
		if ref.result, err = v.repeatFirst(ctx, ref); err != nil {
			return answer{}, false, err
		}
		ref.set, ref.repeatable = true, true
		confirm = confirm || !agree(ref.result, ref.first)
	}
	for i := 0; confirm && !ref.confirmed && ref.repeatable && i < confirmations; i++ {
		again, err := v.ask(ctx, ref.result.from, ref.job)
		if err != nil && !unanswered(err) {
			return answer{}, false, err
		}
		if ref.repeatable = err != nil || again.failed() || agree(again, ref.result); !ref.repeatable {
			v.link.say("the simulator does not repeat its result for a seed, so workers cannot be compared, and their failures count as they are")
		}
	}
	ref.confirmed = ref.confirmed || confirm
	return ref.result, ref.repeatable, nil
}

// repeatFirst drops the reference if its own worker cannot run it again.
func (v *verifier) repeatFirst(ctx context.Context, ref *reference) (answer, error) {
	if ref.first.from != v.self {
		a, err := v.ask(ctx, v.self, ref.job)
		if err == nil && !a.failed() || ctx.Err() != nil {
			return a, ctx.Err()
		}
		v.ownFails.Store(true)
		v.link.sayOnce("the simulator does not run on this machine, so workers are compared with each other")
	}
	a, err := v.succeed(ctx, ref.first.from, ref.job)
	if errors.Is(err, errUnverified) {
		v.reference.CompareAndSwap(ref, nil)
		return a, errNoReference
	}
	return a, err
}

// succeed has a machine run a job that is known to succeed, and sets it aside if
// it cannot.
func (v *verifier) succeed(ctx context.Context, from origin, job []byte) (a answer, err error) {
	for range triesToSucceed {
		if a, err = v.ask(ctx, from, job); unanswered(err) {
			return a, errUnverified
		}
		if err != nil || !a.failed() {
			return a, err
		}
	}
	v.roster.setAside(from, "it fails a simulation that has succeeded before. Check its installation; it said: "+excerpt(a))
	return a, errUnverified
}

// checkWorker returns nil for a worker that has given the reference's result, and
// errUnverified for one that cannot, or has left before it did.
func (v *verifier) checkWorker(ctx context.Context, from origin) error {
	m := v.roster.look(from)
	if m.Trust == unverified && m.fault == "" {
		if err := m.checking.Acquire(ctx, 1); err != nil {
			return err
		}
		defer m.checking.Release(1)
		m = v.roster.look(from)
	}
	ref := v.reference.Load()
	switch {
	case m.fault != "":
		return errUnverified
	case m.Trust != unverified:
		return nil
	case ref == nil:
		return errNoReference
	case m.gone && ref.first.from.Name != from.Name:
		return errUnverified
	}
	theirs := ref.first
	if theirs.from.Name != from.Name {
		var err error
		if theirs, err = v.succeed(ctx, from, ref.job); err != nil {
			return err
		}
	}
	return v.compare(ctx, ref, theirs)
}

func (v *verifier) compare(ctx context.Context, ref *reference, theirs answer) error {
	ours, repeatable, err := v.repeatReference(ctx, ref, false)
	if err == nil && !agree(ours, theirs) {
		ours, repeatable, err = v.repeatReference(ctx, ref, true)
	}
	switch {
	case err != nil:
		return err
	case repeatable && !agree(ours, theirs):
		_, seed, _ := decodeJob(ref.job)
		v.roster.setAside(theirs.from, fmt.Sprintf("its result for seed %d differs from that of %s. "+
			"Install the same software on both; if it is the same model with other random numbers, start the worker with --trust", seed, ours.from.Name))
		return errUnverified
	case repeatable && !slices.Equal(numbers(ours), numbers(theirs)):
		v.link.sayOnce(fmt.Sprintf("the worker %s rounds differently from %s, so the draws may differ from those of a local run", theirs.from.Name, ours.from.Name))
	}
	v.roster.pass(theirs.from)
	return nil
}

func numbers(a answer) []float64 { return append([]float64{a.Distance, a.LogLikelihood}, a.Output...) }

// agree allows for the rounding in which processors differ.
func agree(a, b answer) bool {
	return tabular.SameValues(a.Output, b.Output) && tabular.SameValues([]float64{a.Distance, a.LogLikelihood}, []float64{b.Distance, b.LogLikelihood})
}

// accept returns nil for a success of a verified worker.
func (v *verifier) accept(ctx context.Context, job []byte, a answer) error {
	err := errNoReference
	for errors.Is(err, errNoReference) {
		if v.roster.look(a.from).fault != "" {
			return errUnverified
		}
		v.offer(job, a)
		err = v.checkWorker(ctx, a.from)
		if errors.Is(err, errNoReference) && v.roster.look(a.from).gone {
			return errUnverified
		}
	}
	if err == nil {
		v.roster.succeeded(a.from)
	}
	return err
}
