package trial

import (
	"cmp"
	"context"
	"slices"

	"abcdb/sampler"
)

// A Flaw is what repeating a simulation has shown.
type Flaw int

// The flaws.
const (
	Flawless  Flaw = iota
	Unseeded       // the same seed gives another result
	Disturbed      // it does so only beside other simulations
	Noiseless      // another seed gives the same result
)

// Doubts name the flaws to look for, beside [Unseeded].
type Doubts struct {
	// Overlap says that the trials ran side by side, in programs that may share files.
	Overlap bool
	// Noise says that the method needs some.
	Noise bool
}

// Examine repeats trials, of which one must have succeeded, and returns such a repeat.
func Examine(ctx context.Context, m sampler.Model, trials []Trial, doubts Doubts) (again Trial, flaw Flaw, err error) {
	succeeded := slices.DeleteFunc(slices.Clone(trials), func(t Trial) bool { return !t.OK() })
	original, overlapped := succeeded[0], doubts.Overlap && len(trials) > 1
	repeat := func(seed int32) Trial {
		t, fault := Once(ctx, m.Simulator, m.Distance, original.Theta, seed)
		err = cmp.Or(err, fault)
		return t
	}
	again = repeat(original.Seed)
	if again.Same(original) && overlapped && len(succeeded) > 1 { // of two that share a file, one wins
		original = succeeded[1]
		again = repeat(original.Seed)
	}
	switch {
	case again.Same(original):
		if doubts.Noise && repeat(original.Seed+1).Same(original) {
			flaw = Noiseless
		}
	case overlapped && again.OK() && repeat(original.Seed).Same(again):
		flaw = Disturbed
	default:
		flaw = Unseeded
	}
	if err != nil {
		return again, Flawless, err
	}
	return again, flaw, nil
}
