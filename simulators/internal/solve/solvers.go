package solve

import (
	"context"
	"math"
)

func newAdaptive(s System, schedule Schedule, c Control) *adaptive {
	n := len(s.Names)
	return &adaptive{step: step{System: s, rtol: c.RTol, next: make([]float64, n), bends: make([]bend, n)}, Control: c, schedule: schedule, between: make([]float64, n)}
}

// NewRK45 returns an adaptive Runge-Kutta method, for a system without noise.
func NewRK45(s System, schedule Schedule, c Control) Solver {
	a := newAdaptive(s, schedule, c)
	a.first = newDormandPrince(&a.step)
	return a
}

// NewStiff returns an adaptive Rosenbrock method, for a system that has a
// Jacobian, and no noise.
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
	t, end := a.schedule.Start, a.schedule.End()
	a.current = a.first
	a.watch = stiffnessWatch{}
	a.steps = 0
	a.times, a.path = a.schedule.Times, path
	a.h, a.longest, a.floor = 0, a.MaxStep, a.ATol
	if a.Scale != nil {
		a.floor *= a.Scale()
	}
	if err := a.Jumps.begin(t, x, a.History); err != nil {
		return err
	}
	if a.times[0] == t {
		a.times, a.path = a.times[1:], path[copy(path, x):]
	}
	if err := a.advance(ctx, t, end, x); err != nil || len(a.times) == 0 {
		return err
	}
	if err := a.equilibrate(ctx, end, x); err != nil {
		return err
	}
	a.record(math.Inf(1), x)
	return nil
}
