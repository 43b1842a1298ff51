package solve

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

	"abcdb/internal/base/numeric"
)

// fixed walks a grid with any one-step method.
type fixed struct {
	grid    Grid
	names   []string
	history *History
	jumps   *Jumps
	step    func(t, h float64, x []float64)
}

func (f *fixed) NewState() *State { return newState(len(f.names), f.history, f.jumps) }

func (f *fixed) Start(s *State) error {
	s.show(f.history, f.jumps)
	s.passed, s.steps = 0, 0
	return f.jumps.begin(f.grid.Start, s.X, f.history)
}

func (f *fixed) Advance(ctx context.Context, s *State) error {
	s.show(f.history, f.jumps)
	from, to, n := f.grid.pass(s)
	x, h, reached := s.X, (to-from)/float64(n), from
	for k := range n {
		t := from + float64(k)*h
		if f.jumps == nil {
			f.step(t, h, x)
			if f.history != nil {
				f.history.addPoint(t+h, x)
			}
		} else {
			end := to - float64(n-k-1)*h
			if err := f.stepWithJumps(ctx, reached, end, x); err != nil {
				return err
			}
			reached = max(reached, end)
		}
		s.steps++
		if s.steps%contextPeriod == 0 {
			if err := cmp.Or(ctx.Err(), checkFinite(f.names, t+h, x)); err != nil {
				return err
			}
		}
	}
	if numeric.FirstNotFinite(x) >= 0 { // which is inlined
		return checkFinite(f.names, to, x)
	}
	return nil
}

// stepWithJumps cuts a step at the jumps whose times are known. A trigger on the
// state is seen only at the end of each piece.
func (f *fixed) stepWithJumps(ctx context.Context, t, to float64, x []float64) error {
	for t < to {
		stop := f.jumps.next(t, to, f.grid.End(), x)
		if stop < to {
			f.jumps.cuts++
			if f.jumps.cuts > maxFirings {
				return fmt.Errorf("the equations jump more than the limit of %d times by t = %.6g", maxFirings, stop)
			}
			if ctx.Err() != nil {
				return ctx.Err()
			}
		}
		// The last stage of a step must not see what holds only from its end on.
		f.step(t, math.Nextafter(stop, t)-t, x)
		t = stop
		if f.history != nil {
			f.history.addPoint(stop, x)
		}
		if err := f.jumps.fire(stop, x, f.history); err != nil {
			return err
		}
	}
	return nil
}

// NewEuler returns Euler's method, or that of Euler and Maruyama if the system
// has noise. Delayed values are interpolated linearly.
//
// Inlined, it would leave a copy of its step in which no call is inlined.
//
//go:noinline
func NewEuler(s System, grid Grid, random *rand.Rand) Solver {
	drift, noise := make([]float64, len(s.Names)), make([]float64, len(s.Names))
	return &fixed{grid: grid, names: s.Names, history: s.History, jumps: s.Jumps, step: func(t, h float64, x []float64) {
		s.Drift(t, x, drift)
		if s.Noise != nil {
			s.Noise(t, x, noise)
			root := math.Sqrt(h)
			for i, g := range noise {
				if g != 0 {
					x[i] += g * root * random.NormFloat64()
				}
			}
		}
		for i, d := range drift {
			x[i] += h * d
		}
	}}
}

// NewRK4 returns the classical Runge-Kutta method, for a system with neither
// noise nor delays.
func NewRK4(s System, grid Grid) Solver {
	n, drift := len(s.Names), s.Drift
	scratch := make([]float64, 5*n)
	return &fixed{grid: grid, names: s.Names, jumps: s.Jumps, step: func(t, h float64, x []float64) {
		n := len(x)
		k1, k2, k3, k4, y := scratch[:n], scratch[n:][:n], scratch[2*n:][:n], scratch[3*n:][:n], scratch[4*n:][:n]
		half, sixth := h/2, h/6
		drift(t, x, k1)
		for i, v := range x {
			y[i] = v + half*k1[i]
		}
		drift(t+half, y, k2)
		for i, v := range x {
			y[i] = v + half*k2[i]
		}
		drift(t+half, y, k3)
		for i, v := range x {
			y[i] = v + h*k3[i]
		}
		drift(t+h, y, k4)
		for i := range x {
			x[i] += sixth * (k1[i] + 2*(k2[i]+k3[i]) + k4[i])
		}
	}}
}
