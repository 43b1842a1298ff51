package population

import (
	"cmp"
	"math"
	"slices"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/record"
)

// State describes the last whole generation. It is part of a checkpoint.
type State struct {
	Generation int             `json:"generation"`
	Stream     record.StreamID `json:"stream"`
	// Kernel and Epsilon weighted its distances. An Epsilon of 0 is infinite.
	Kernel  record.Kernel `json:"kernel"`
	Epsilon float64       `json:"epsilon"`
	ESS     float64       `json:"ess"`
	// Recent has the latest generations, to tell when the tolerance stalls.
	Recent []progress `json:"recent,omitempty"`
	// Arrival is the first generation at the target. The run's simulations are
	// counted up to it, and from there to the last whole generation.
	Arrival     int   `json:"arrival"`
	SpentBefore int64 `json:"spent_before"`
	SpentSince  int64 `json:"spent_since"`
}

func (s *State) tolerance() record.Tolerance {
	return record.Tolerance{Kernel: s.Kernel, Epsilon: cmp.Or(s.Epsilon, math.Inf(1))}
}

type progress struct {
	Epsilon float64 `json:"epsilon"`
	Unique  int     `json:"unique"`
}

// patience is the number of generations over which a stall is judged.
const patience = 20

// A Schedule takes a population down to a tolerance.
type Schedule struct {
	// Target has an epsilon of 0 if the tolerance is to fall as far as it can.
	Target record.Tolerance
	Size   int
	// Gamma is the share of unique particles that each new tolerance keeps.
	Gamma float64
}

// survivors is the number of unique particles that a new tolerance keeps alive.
func (s Schedule) survivors() int { return max(int(s.Gamma*float64(s.Size)), 1) }

// next is never below the target, nor above the last tolerance.
func (s Schedule) next(state *State, distances []float64) record.Tolerance {
	slices.Sort(distances)
	return record.Tolerance{Kernel: s.Target.Kernel, Epsilon: lowerTolerance(distances, s.survivors(), state.tolerance().Epsilon, s.Target.Epsilon)}
}

// lowerTolerance keeps that many of the sorted distances strictly below it. Where
// they tie it keeps more if that is still a step down, and otherwise fewer.
func lowerTolerance(sorted []float64, keep int, last, target float64) float64 {
	largest := sorted[len(sorted)-1]
	switch {
	case largest < target:
		return target
	case len(sorted) > keep && sorted[0] < largest:
		return max(min(design.JustAbove(sorted, keep), largest), target)
	case !math.IsInf(last, 1):
		return last // move again, for more unique particles or a lower distance
	}
	return design.JustAbove(sorted, len(sorted))
}

// aim forgets the arrival at an earlier, higher target.
func (s Schedule) aim(state *State) {
	if state.Arrival > 0 && state.Epsilon > s.Target.Epsilon {
		state.Arrival, state.SpentBefore, state.SpentSince, state.Recent = 0, 0, 0, nil
	}
}

func (s Schedule) noteProgress(state *State, unique int, spent int64) {
	state.Recent = append(state.Recent, progress{state.Epsilon, unique})
	state.Recent = state.Recent[max(len(state.Recent)-patience-1, 0):]
	if state.Arrival == 0 && state.Generation > 0 && state.Epsilon == s.Target.Epsilon {
		state.Arrival, state.SpentBefore = state.Generation, spent
	}
	if state.Arrival > 0 {
		state.SpentSince = spent - state.SpentBefore
	}
}

// finished lets the particles move on at the target until most are distinct.
// Once that has doubled the run's cost fewer will do, down to half at three
// times: a few stuck particles are not worth more.
func (s Schedule) finished(state *State) bool {
	const mostRounds = 200
	overrun := float64(state.SpentSince)/float64(max(state.SpentBefore, 1)) - 1
	wanted := 0.85 - 0.35*min(max(overrun, 0), 1)
	return state.Arrival > 0 && (state.ESS >= wanted*float64(s.Size) || state.Generation-state.Arrival >= mostRounds)
}

// stalled reports whether the latest generations closed less than 1% of the gap to
// the target. With no target, any real progress will do.
func (s Schedule) stalled(state *State) bool {
	if len(state.Recent) <= patience || state.Arrival > 0 {
		return false
	}
	then, now := state.Recent[0], state.Recent[patience]
	needed := 0.01 * (now.Epsilon - s.Target.Epsilon)
	if s.Target.Epsilon == 0 {
		needed = 1e-9 * now.Epsilon
	}
	isRecovering := now.Unique <= s.survivors() && now.Unique-then.Unique > s.Size/50
	return then.Epsilon-now.Epsilon <= needed && !isRecovering
}
