package solve

import (
	"context"
	"fmt"
	"math"
)

// Control sets the accuracy and the limits of the adaptive solvers.
type Control struct {
	// The estimated error of each state in each step stays below
	// ATol + RTol |x|.
	RTol, ATol float64
	MaxStep    float64
	// MaxSteps bounds the number of steps, rejected ones included.
	MaxSteps int
	Breaks   Breaks
}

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
	rtol, atol float64
	next       []float64
	bends      []bend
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
		if math.IsNaN(e) || !finite(next[i]) {
			return math.NaN(), i
		}
		if e > excess {
			excess, worst = e, i
		}
	}
	return excess, worst
}

// adaptive chooses the length of each step, and who takes it.
type adaptive struct {
	step
	Control
	schedule Schedule

	// A solution starts with first, and may change to stiff if that is not nil.
	first, stiff, current stepper
	watch                 stiffnessWatch
	steps                 int
}

func newAdaptive(s System, schedule Schedule, c Control) *adaptive {
	n := len(s.Names)
	return &adaptive{step: step{System: s, rtol: c.RTol, next: make([]float64, n), bends: make([]bend, n)}, Control: c, schedule: schedule}
}

// NewRK45 returns an adaptive Runge-Kutta method, for a system without noise.
func NewRK45(s System, schedule Schedule, c Control) Solver {
	a := newAdaptive(s, schedule, c)
	a.first = newDormandPrince(&a.step)
	return a
}

// NewStiff returns an adaptive Rosenbrock method, for a system that has a
// Jacobian, and neither noise nor delays.
func NewStiff(s System, schedule Schedule, c Control) Solver {
	a := newAdaptive(s, schedule, c)
	a.first = newRosenbrock(&a.step)
	return a
}

// NewAuto returns a solver that takes the very steps of [NewRK45] until they
// crawl or fail, and from there those of [NewStiff].
func NewAuto(s System, schedule Schedule, c Control) Solver {
	a := newAdaptive(s, schedule, c)
	a.first, a.stiff = newDormandPrince(&a.step), newRosenbrock(&a.step)
	return a
}

func (a *adaptive) Solve(ctx context.Context, x, path []float64) error {
	t, end, times := a.schedule.Start, a.schedule.End(), a.schedule.Times
	a.current, a.watch = a.first, stiffnessWatch{}
	if a.History != nil {
		a.History.reset(t, x)
	}
	if times[0] == t {
		copy(path, x)
		times, path = times[1:], path[len(x):]
	}
	h, stop, mayGrow := min(a.schedule.Span()/1000, a.MaxStep), t, true
	for a.steps = 0; t < end; a.steps++ {
		if a.steps >= a.MaxSteps {
			return a.exhausted(t, end)
		}
		if a.steps%(contextPeriod/8) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if t == stop {
			stop = a.Breaks.after(t, end)
			a.earliest, a.latest = math.Nextafter(t, stop), math.Nextafter(stop, t)
			a.current.restart(t, x)
		}
		shortest := 0x1p-50 * max(math.Abs(t), a.schedule.Span()*0x1p-20)
		to := min(t+max(h, shortest), stop)
		taken, atLimit := to-t, h <= shortest
		if a.atol = a.ATol; atLimit {
			// No step is short enough to follow a jump in the slope of a state
			// that is still zero, yet the error that it leaves is negligible.
			a.atol *= 1e4
		}
		excess, worst := a.current.attempt(t, to, x, a.History != nil || times[0] <= to)
		if !(excess <= 1) {
			h, mayGrow = taken*stepFactor(excess), false
			if atLimit && !a.changeToStiff(t, x) {
				return a.stuck(t, x, worst)
			}
			continue
		}

		if a.History != nil {
			a.History.addStep(to, a.next, a.bends)
		}
		for len(times) > 0 && times[0] <= to {
			for i, from := range x {
				path[i] = a.tidy(a.bends[i].interpolate(from, a.next[i], (times[0]-t)/taken))
			}
			times, path = times[1:], path[len(x):]
		}
		copy(x, a.next)
		a.current.accept()
		if t = to; t < stop {
			factor := stepFactor(excess)
			if !mayGrow {
				factor = min(factor, 1)
			}
			h = a.watchStiffness(t, min(taken*factor, a.MaxStep), stop, end, x)
		}
		mayGrow = true
	}
	return nil
}

// tidy reports as zero what is negative only by the solver's own error, since
// observation models take logarithms and roots of states that have died away.
func (a *adaptive) tidy(v float64) float64 {
	if v < 0 && v > -100*a.ATol {
		return 0
	}
	return v
}

// stepFactor scales a step whose error was the given multiple of the tolerance.
func stepFactor(excess float64) float64 {
	const least, most, safety = 0.2, 10, 0.9
	if math.IsNaN(excess) {
		return least
	}
	return min(most, max(least, safety*math.Exp(-0.2*math.Log(excess))))
}

// explicitOnly tells whether stiffness may be why the solver fails.
func (a *adaptive) explicitOnly() bool {
	_, explicit := a.first.(*dormandPrince)
	return explicit && a.stiff == nil
}

func (a *adaptive) exhausted(t, end float64) error {
	cause := "changes too fast"
	if a.explicitOnly() {
		cause = "is too stiff, or changes too fast,"
	}
	return fmt.Errorf("the system %s for the limit of %d steps (model.max_steps): the solver reached t = %.6g of %.6g", cause, a.MaxSteps, t, end)
}

func (a *adaptive) stuck(t float64, x []float64, state int) error {
	const huge = 1e100
	name, rates := a.Names[state], make([]float64, len(x))
	a.drift(t, x, rates)
	moderate := math.Abs(x[state]) < huge && !(math.Abs(rates[state]) > huge)
	if a.drift(t, a.next, rates); moderate && math.IsNaN(a.next[state]+rates[state]) {
		return fmt.Errorf("the solution is undefined: the rate of change of %s is NaN at t = %.6g, where %s is %.6g", name, t, name, x[state])
	}
	cause := "changes too fast"
	if a.explicitOnly() {
		cause = "is too stiff"
	}
	return fmt.Errorf("the solution blew up, or %s to follow, at t = %.6g, where %s is %.6g", cause, t, name, x[state])
}
