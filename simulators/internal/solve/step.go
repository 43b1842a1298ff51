package solve

import (
	"math"

	"abcdb/internal/base/numeric"
)

// A stepper is a one-step method of order five, with an estimate of its error
// and an interpolating quartic.
type stepper interface {
	// restart forgets earlier steps, since the state or the equations have jumped.
	restart(t float64, x []float64)
	// attempt computes one step into next. It returns the largest error as a
	// multiple of the tolerance, and the state that has it. If the step is to be
	// interpolated, its bends are needed too.
	attempt(t, to float64, x []float64, interpolated bool) (excess float64, worst int)
	// accept moves on to the end of the last attempt.
	accept()
}

// A step is what an adaptive solver shares with its steppers.
type step struct {
	System
	*progress
	// atol is the absolute tolerance of the current step.
	rtol, atol float64
}

// progress is an adaptive solver's part of a state. Its steps do not stop at the
// observed times, so it holds the step that spans the last of those.
type progress struct {
	// The step leads from x to next. slope is the drift where the next one starts.
	x, next, slope []float64
	bends          []bend
	pace
}

type pace struct {
	// The step lasts from t to to, and is pending until x has moved to its end.
	t, to   float64
	pending bool
	// The solution is smooth from restarted to stop, and lasts for span until end.
	restarted, stop, span, end float64
	// The drift is evaluated only between these times, just inside two breaks.
	earliest, latest float64
	// h is the length of the next step, unless that may grow to proposed.
	h, proposed, longest float64
	// floor is the absolute tolerance.
	floor float64
	steps int
	watch stiffnessWatch
	// stiff tells the stepper. Once a stiff step has met something undefined, it
	// is careful, and the equations see tidy states.
	stiff, careful bool
	// fresh says that the stiff stepper has the Jacobian at x.
	fresh bool
}

func (s *step) inside(t float64) float64 { return min(max(t, s.earliest), s.latest) }

func (s *step) drift(t float64, x, dx []float64) { s.Drift(s.inside(t), x, dx) }

// excess returns the largest of the errors of a step from x, as a multiple of
// the tolerance, and the state that has it.
func (s *step) excess(x, errors []float64) (excess float64, worst int) {
	next, errors := s.next[:len(x)], errors[:len(x)]
	for i, v := range x {
		e := math.Abs(errors[i]) / (s.atol + s.rtol*max(math.Abs(v), math.Abs(next[i])))
		if math.IsNaN(e) || !numeric.Finite(next[i]) {
			return math.NaN(), i
		}
		if e > excess {
			excess, worst = e, i
		}
	}
	return excess, worst
}

// tidy reports as zero what is negative only by the solver's own error, since
// observation models take logarithms and roots of states that have died away.
func (s *step) tidy(v float64) float64 {
	if v < 0 && v > -100*s.floor {
		return 0
	}
	return v
}
