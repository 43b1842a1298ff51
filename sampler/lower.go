package sampler

import (
	"context"
	"math"

	"abcdb/internal/base/badinput"
)

// Lower returns the problem with which [Run] takes a stored SMC run on to a lower
// tolerance, or says why it cannot. It simulates and stores nothing.
func Lower(ctx context.Context, p Problem, m Model, store Store, epsilon float64) (Problem, error) {
	const anew = "Start a new run with --epsilon and --train-from, which reuses this one's simulations"
	handed, err := assemble(p, m, store, 1)
	if err != nil || epsilon == p.Settings.Epsilon {
		return p, err
	}
	reached, hasBegun := math.Inf(1), false
	for _, s := range store.Streams() {
		if s.Kind == KindGeneration && s.Phase == PhaseSample {
			reached, hasBegun = min(reached, s.Tolerance.Epsilon), true
		}
	}
	switch traits := p.Settings.Method.Traits(); {
	case !traits.NeedsTolerance:
		return p, badinput.Errorf("epsilon: the method %s has no tolerance", p.Settings.Method)
	case traits.Draws != Particles:
		return p, badinput.Errorf("epsilon: only SMC can lower its tolerance, and this run's method is %s. %s", p.Settings.Method, anew)
	case !(epsilon > 0):
		return p, badinput.Errorf("epsilon: %v must be positive; for an exact match of counts, give a value below the smallest step, such as 0.5", epsilon)
	case !hasBegun:
		return p, badinput.Errorf("epsilon: the run has made no generation of its own yet; resume it without --epsilon first")
	case epsilon > reached:
		return p, badinput.Errorf("epsilon: the run is at %v already, and can only go lower; %v is more", reached, epsilon)
	}
	_, gp, err := handed.reopen()
	if err != nil {
		return p, err
	}
	if overdrawn, err := gp.Overdrawn(ctx, epsilon); err != nil {
		return p, err
	} else if overdrawn {
		return p, badinput.Errorf("epsilon: early rejection may have cut off too much of the posterior at %v, and SMC cannot take that back. %s", epsilon, anew)
	}
	p.Settings.Epsilon, p.Settings.EpsilonQuantile = epsilon, 0
	return p, p.Validate()
}
