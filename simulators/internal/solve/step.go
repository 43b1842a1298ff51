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
	// floor is the absolute tolerance, and atol that of the current step.
	rtol, atol, floor float64
	next              []float64
	bends             []bend
	// The drift is evaluated only between these times, just inside two breaks.
	earliest, latest float64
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
