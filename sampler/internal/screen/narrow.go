package screen

import (
	"context"
	"fmt"
	"slices"

	"abcdb/sampler/record"
)

// Narrow returns SMC's screen for the next tolerance, and what the guard found.
// Without a surrogate the screen is nil.
//
// SMC can never take a cut back, and 2% of the posterior at one tolerance may be
// all of it at a lower one. So the newest version's threshold never rises, and
// both the design and the live particles must agree to it at every lower tolerance.
func (s *Surrogate) Narrow(ctx context.Context, particles *Predictions, from, to float64) (_ *Screen, m record.Milestone, err error) {
	layers := slices.Clone(s.saved.Screen)
	isKnown := len(layers) > 0 && layers[len(layers)-1].Version == s.saved.Version
	if !s.Exists() || isKnown && from == to {
		same, err := s.Screen(to)
		return same, m, err
	}
	g, err := s.guardByDesign(layers)
	if err != nil {
		return nil, m, err
	}
	rungs := g.ranked.rungs(to, s.Target.Epsilon)
	threshold, err := g.threshold(ctx, to, rungs)
	live := guard{&s.versions, particles, rank(particles.points), layers, s.saved.Version}
	for _, rung := range live.ranked.rungs(to, to) {
		if err == nil && s.MaxLoss < 1 {
			threshold, err = live.byEstimate(ctx, threshold, rung)
		}
	}
	if err != nil {
		return nil, m, err
	}
	if isKnown {
		threshold = min(threshold, layers[len(layers)-1].Threshold)
		layers = layers[:len(layers)-1]
	}
	layers = append(slices.Clip(layers), Layer{s.saved.Version, threshold})
	if m, err = g.milestone(ctx, threshold, to, rungs[0]); err != nil {
		return nil, m, err
	}
	narrowed, err := s.ScreenOf(layers, to)
	return narrowed, m, err
}

func (g guard) milestone(ctx context.Context, threshold, epsilon, rung float64) (m record.Milestone, err error) {
	if m.Guard, err = g.report(ctx, threshold, epsilon, rung); err != nil {
		return m, err
	}
	overdrawn, err := g.overdrawn(ctx, rung)
	if overdrawn {
		m.Notices = []record.Notice{{Topic: "loss", Message: fmt.Sprintf(
			"Early rejection may have cut off up to %.0f%% of this posterior, since the run began with a weaker check on it. To measure that: abcdb audit",
			100*m.Guard.Loss)}}
	}
	return m, err
}

// Overdrawn reports whether the present screen, which can only narrow, may remove
// more than is allowed at a lower tolerance.
func (s *Surrogate) Overdrawn(ctx context.Context, epsilon float64) (bool, error) {
	if len(s.saved.Screen) == 0 {
		return false, nil
	}
	g, err := s.guardByDesign(s.saved.Screen)
	if err != nil {
		return false, err
	}
	for _, rung := range g.ranked.rungs(epsilon, s.Target.Epsilon) {
		if overdrawn, err := g.overdrawn(ctx, rung); overdrawn || err != nil {
			return overdrawn, err
		}
	}
	return false, nil
}
