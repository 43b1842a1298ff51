package solve

import (
	"context"
	"fmt"
	"math"
)

// adaptive chooses the length of each step, and who takes it.
type adaptive struct {
	step
	Control
	schedule Schedule

	// A solution starts with first, and may change to stiff if that is not nil.
	first, stiff, current stepper
	watch                 stiffnessWatch
	steps                 int
	// h is the length of the next step, and longest its bound.
	h, longest float64
	// times and path are what is left to record.
	times, path []float64
	between     []float64
}

// advance takes x from t to end.
func (a *adaptive) advance(ctx context.Context, t, end float64, x []float64) error {
	span, mayGrow := end-t, true
	// The solution is smooth from restarted to stop.
	restarted, stop := t, t
	if a.h == 0 {
		a.h = min(span/1000, a.longest)
	}
	for ; t < end; a.steps++ {
		if a.steps >= a.MaxSteps {
			return a.exhausted(t, end)
		}
		if a.steps%(contextPeriod/8) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if t == stop {
			stop = a.Jumps.next(t, a.Breaks.after(t, end), end, x)
			a.earliest, a.latest = math.Nextafter(t, stop), math.Nextafter(stop, t)
			a.current.restart(t, x)
			restarted = t
			if a.Jumps != nil {
				// What a jump sets off may be over before a long step looks.
				a.h = min(a.h, span/200)
			}
		}
		shortest := 0x1p-50 * max(math.Abs(t), span*0x1p-20)
		to := min(t+max(a.h, shortest), stop)
		taken, atLimit := to-t, a.h <= shortest
		a.atol = a.floor
		if atLimit {
			// No step is short enough to follow a jump in the slope of a state
			// that is still zero, yet the error that it leaves is negligible.
			a.atol *= 1e4
		}
		excess, worst := a.attempt(t, to, x)
		if !(excess <= 1) {
			a.h, mayGrow = taken*stepFactor(excess), false
			if !atLimit || a.changeToStiff(t, x) {
				continue
			}
			if to = min(restarted+dashLength*shortest, stop); to <= t || !a.dash(t, to, x) {
				return a.stuck(t, x, worst)
			}
			taken, excess = to-t, 1
		}

		to, triggered := a.locate(t, to, x)
		if triggered {
			stop = to
		}
		if err := a.finish(t, to, x, to == stop); err != nil {
			return err
		}
		t = to
		if t < stop {
			factor := stepFactor(excess)
			if !mayGrow {
				factor = min(factor, 1)
			}
			a.h = a.watchStiffness(t, min(taken*factor, a.longest), stop, end, x)
		}
		mayGrow = true
	}
	return nil
}

func (a *adaptive) attempt(t, to float64, x []float64) (excess float64, worst int) {
	// Such a step leads from 0 to where t > 0 holds, and cannot be divided by.
	if to-t < 1e-300 {
		copy(a.next, x)
		clear(a.bends)
		return 0, 0
	}
	return a.current.attempt(t, to, x, a.History != nil || a.Jumps.watches() || len(a.times) > 0 && a.times[0] <= to)
}

// explicitOnly tells whether stiffness may be why the solver fails.
func (a *adaptive) explicitOnly() bool {
	_, explicit := a.first.(*dormandPrince)
	return explicit && a.stiff == nil
}

func (a *adaptive) exhausted(t, end float64) error {
	cause := "changes too fast"
	switch {
	case a.Jumps != nil && a.Jumps.fired > a.steps/10:
		cause = "has events that fire without end, or too often"
	case a.explicitOnly():
		cause = "is too stiff, or changes too fast,"
	}
	return fmt.Errorf("the system %s for the limit of %d steps (model.max_steps): the solver reached t = %.6g of %.6g", cause, a.MaxSteps, t, end)
}

func (a *adaptive) stuck(t float64, x []float64, state int) error {
	const huge = 1e100
	name, rates := a.Names[state], make([]float64, len(x))
	a.drift(t, x, rates)
	moderate := math.Abs(x[state]) < huge && !(math.Abs(rates[state]) > huge)
	a.drift(t, a.next, rates)
	if moderate && math.IsNaN(a.next[state]+rates[state]) {
		return fmt.Errorf("the solution is undefined: the rate of change of %s is NaN at t = %.6g, where %s is %.6g", name, t, name, x[state])
	}
	cause := "changes too fast"
	if a.explicitOnly() {
		cause = "is too stiff"
	}
	return fmt.Errorf("the solution blew up, or %s to follow, at t = %.6g, where %s is %.6g", cause, t, name, x[state])
}
