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
	// One of the steppers may be nil. With both, a solution starts explicitly.
	explicit, implicit stepper
	between, rates     []float64
}

// NewAdaptive returns an adaptive solver for a system without noise. It takes the
// steps of an explicit Runge-Kutta method until they crawl or fail, and from there
// those of a Rosenbrock method, if the system has a Jacobian. With stiff, it takes
// those from the start.
func NewAdaptive(s System, schedule Schedule, c Control, stiff bool) Solver {
	a := &adaptive{step: step{System: s, rtol: c.RTol}, Control: c, schedule: schedule}
	a.between, a.rates = make([]float64, len(s.Names)), make([]float64, len(s.Names))
	if !stiff {
		a.explicit = newDormandPrince(&a.step)
	}
	if s.Jacobian != nil {
		a.implicit = newRosenbrock(&a.step)
	}
	return a
}

func (a *adaptive) NewState() *State {
	n := len(a.Names)
	s := newState(n, a.History, a.Jumps)
	s.progress = &progress{x: make([]float64, n), next: make([]float64, n), slope: make([]float64, n), bends: make([]bend, n)}
	return s
}

func (a *adaptive) Start(s *State) error {
	s.show(a.History, a.Jumps)
	a.progress, s.passed = s.progress, 0
	a.pace = pace{t: a.schedule.Start, longest: a.MaxStep, floor: a.ATol * a.Scale(), stiff: a.explicit == nil}
	a.aim(a.schedule.End())
	err := a.Jumps.begin(a.t, s.X, a.History)
	copy(a.x, s.X)
	return err
}

func (a *adaptive) Advance(ctx context.Context, s *State) error {
	s.show(a.History, a.Jumps)
	a.progress = s.progress
	at := a.schedule.Times[s.passed]
	s.passed++
	if at == a.schedule.Start {
		return nil
	}
	x, err := a.reach(ctx, at)
	if err == nil && math.IsInf(at, 1) {
		err = a.equilibrate(ctx)
	}
	for i, v := range x {
		s.X[i] = a.tidy(v)
	}
	return err
}

func (a *adaptive) stepper() stepper {
	if a.stiff {
		return a.implicit
	}
	return a.explicit
}

// aim sets the time at which the solution ends.
func (a *adaptive) aim(end float64) {
	a.stop, a.span, a.end = a.t, end-a.t, end
	if a.h == 0 {
		a.h = min(a.span/1000, a.longest)
	}
}

// reach returns the state at the given time, or at the end if that is earlier.
// What is observed at the very time of an event sees its effect.
func (a *adaptive) reach(ctx context.Context, at float64) (x []float64, err error) {
	for err == nil {
		jumps := a.to == a.stop && a.Jumps != nil
		switch {
		case a.pending && (at < a.to || at == a.to && !jumps):
			return a.interpolate(at), nil
		case a.pending:
			err = a.finish()
		case a.t >= min(at, a.end):
			return a.x, nil
		default:
			err = a.takeStep(ctx, at)
		}
	}
	return nil, err
}

// takeStep leaves an accepted step pending. The state is read next at the given time.
func (a *adaptive) takeStep(ctx context.Context, read float64) error {
	t := a.t
	for most := math.Inf(1); ; a.steps++ {
		if a.steps >= a.MaxSteps {
			return a.exhausted()
		}
		if a.steps%(contextPeriod/8) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if t == a.stop {
			a.restart()
		}
		shortest := 0x1p-50 * max(math.Abs(t), a.span*0x1p-20)
		a.to, a.atol = min(t+max(a.h, shortest), a.stop), a.floor
		atLimit := a.h <= shortest
		if atLimit {
			// No step is short enough to follow a jump in the slope of a state
			// that is still zero, yet the error that it leaves is negligible.
			a.atol = max(1e4*a.atol, a.JumpTolerance)
		}
		excess, worst := a.attempt(read)
		if !(excess <= 1) {
			// The step after a rejected one does not grow.
			a.h, most = (a.to-t)*stepFactor(excess), 1
			if !atLimit || a.changeToStiff() {
				continue
			}
			a.to, excess = min(a.restarted+dashLength*shortest, a.stop), 1
			if a.to <= t || !a.dash(t, a.to) {
				return a.stuck(t, a.x, worst)
			}
		}
		a.proposed, a.pending = min((a.to-t)*min(stepFactor(excess), most), a.longest), true
		a.locate()
		if a.History != nil {
			a.History.addStep(a.to, a.next, a.bends)
		}
		a.stepper().accept()
		return nil
	}
}

// restart begins a stretch in which the solution is smooth.
func (a *adaptive) restart() {
	t := a.t
	a.restarted, a.stop = t, a.Jumps.next(t, a.Breaks.after(t, a.end), a.end, a.x)
	a.earliest, a.latest = math.Nextafter(t, a.stop), math.Nextafter(a.stop, t)
	a.stepper().restart(t, a.x)
	if a.Jumps != nil {
		// What a jump sets off may be over before a long step looks.
		a.h = min(a.h, a.span/200)
	}
}

func (a *adaptive) attempt(read float64) (excess float64, worst int) {
	// Such a step leads from 0 to where t > 0 holds, and cannot be divided by.
	if a.to-a.t < 1e-300 {
		copy(a.next, a.x)
		clear(a.bends)
		return 0, 0
	}
	excess, worst = a.stepper().attempt(a.t, a.to, a.x, a.History != nil || a.Jumps.watches() || read <= a.to)
	if excess <= 1 && a.KeepSigns {
		if state := a.overshoot(); state >= 0 {
			const halving = 20 // as stepFactor sees it
			return halving, state
		}
	}
	return excess, worst
}

// overshoot returns a state that the step has taken below zero although its rate at zero
// does not lead there, or -1. A saturated rate such as -S / (K + S) is the same on both
// sides, so the estimate of the error sees nothing of the bend between them.
func (a *adaptive) overshoot() int {
	for i, to := range a.next {
		from := a.x[i]
		if to >= -a.atol || from < -a.atol {
			continue
		}
		share := max(from, 0) / (max(from, 0) - to)
		for j := range a.between {
			a.between[j] = a.x[j] + share*(a.next[j]-a.x[j])
		}
		a.between[i] = 0
		a.drift(a.t+share*(a.to-a.t), a.between, a.rates)
		if a.rates[i] >= 0 && !a.leavesZero(i) {
			return i
		}
	}
	return -1
}

// leavesZero reports whether a state that stayed at zero would be pushed down by the step's end.
func (a *adaptive) leavesZero(state int) bool {
	copy(a.between, a.next)
	a.between[state] = 0
	a.drift(a.to, a.between, a.rates)
	return a.rates[state] < 0
}

// interpolate returns the state at a time within the accepted step.
func (a *adaptive) interpolate(at float64) []float64 {
	s := (at - a.t) / (a.to - a.t)
	for i, from := range a.x {
		a.between[i] = a.bends[i].interpolate(from, a.next[i], s)
	}
	return a.between
}

// locate cuts an accepted step short where the first trigger may change.
func (a *adaptive) locate() {
	if !a.Jumps.watches() {
		return
	}
	if a.History != nil {
		a.History.addStep(a.to, a.next, a.bends)
		defer a.History.dropStep()
	}
	state := func(at float64) []float64 {
		if at == a.to {
			return a.next
		}
		return a.interpolate(at)
	}
	const samples = 4
	if end, triggered := a.Jumps.Watch.firstChange(a.t, a.to, samples, state); triggered {
		copy(a.next, state(end))
		for i := range a.bends {
			a.bends[i].shorten((end - a.t) / (a.to - a.t))
		}
		a.to, a.stop = end, end
	}
}

// finish moves to the end of the pending step, and does what is due there.
func (a *adaptive) finish() (err error) {
	copy(a.x, a.next)
	a.t, a.pending = a.to, false
	if a.t < a.stop {
		a.h = a.watchStiffness(a.proposed)
	} else {
		err = a.Jumps.fire(a.t, a.x, a.History)
	}
	a.steps++
	return err
}

func (a *adaptive) exhausted() error {
	cause := "changes too fast"
	switch {
	case a.Jumps != nil && a.Jumps.fired > a.steps/10:
		cause = "has events that fire without end, or too often"
	case a.implicit == nil:
		cause = "is too stiff, or changes too fast,"
	}
	return fmt.Errorf("the system %s for the limit of %d steps (model.max_steps): the solver reached t = %.6g of %.6g", cause, a.MaxSteps, a.t, a.end)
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
	if a.implicit == nil {
		cause = "is too stiff"
	}
	return fmt.Errorf("the solution blew up, or %s to follow, at t = %.6g, where %s is %.6g", cause, t, name, x[state])
}
