package equations

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/sampler"
	"abcdb/simulators/internal/experiment"
	"abcdb/simulators/internal/formula"
	"abcdb/simulators/internal/solve"
)

// A simulation holds the memory that one caller needs for one experiment.
type simulation struct {
	*model
	schedule solve.Schedule
	solver   solve.Solver
	state    *solve.State
	machine  *formula.Machine
	observer experiment.Observer
	x        []float64
	// path holds the initial state, then the state at each time.
	path []float64
	// peaks holds each state's largest value in the path, once it is needed.
	peaks, previous []float64
	// scale is the factor of atol.
	scale float64

	// interrupts is nil if nothing jumps. changes has an assignment for each of the model's.
	interrupts *solve.Jumps
	changes    []solve.Assignment

	// With pre-equilibration, either equilibrator finds the equilibrium, or an
	// earlier experiment with the same one has.
	equilibrator solve.Solver
	equilibrium  []float64
}

var toSteadyState = solve.Schedule{Times: []float64{math.Inf(1)}}

func (m *model) newSimulation(plan *experiment.Plan, random *rand.Rand) *simulation {
	n, schedule := len(m.states), m.method.grid.Schedule
	s := &simulation{
		model: m, schedule: schedule, path: make([]float64, n*(1+len(schedule.Times))),
		x: make([]float64, n), peaks: make([]float64, n), previous: make([]float64, n),
	}
	var history *solve.History
	if delayed := m.program.DelayedStates(); len(delayed) > 0 {
		history = solve.NewHistory(delayed)
	}
	s.machine = m.program.NewMachine(history, random)
	s.bindJumps(random)
	s.solver = s.newSolver(m.method.grid, history, random)
	s.state = s.solver.NewState()
	if m.Equilibrates() {
		s.equilibrium = make([]float64, n)
		s.equilibrator = s.newSolver(solve.Grid{Schedule: toSteadyState}, history, random)
	}
	s.observer = experiment.Observer{Plan: plan, Path: s, Machine: s.machine, Random: random}
	return s
}

func (s *simulation) run(ctx context.Context, theta []float64, result *sampler.Result) error {
	if err := s.begin(ctx, theta, s.state); err != nil {
		return err
	}
	path := s.path[copy(s.path, s.state.X):]
	if err := s.schedule.Solve(ctx, s.solver, s.state, path); err != nil {
		return s.explain(err)
	}
	s.peaks = s.peaks[:0]
	return s.observer.Observe(result)
}

// begin gives a state its values at the start of the schedule.
func (s *simulation) begin(ctx context.Context, theta []float64, state *solve.State) error {
	start := s.schedule.Start
	if s.equilibrium != nil {
		start = 0
	}
	s.machine.Start(theta, start)
	s.machine.Eval(s.initial, start, nil, state.X)
	for i, v := range state.X {
		if !numeric.Finite(v) {
			return fmt.Errorf("%s: %w", s.system.States[i].Initial.Key, cmp.Or(s.machine.Fault(), fmt.Errorf("the value is %v", v)))
		}
	}
	s.machine.ClearFault()
	s.findScale(state.X)
	if s.interrupts != nil {
		s.interrupts.Reset(state)
	}
	if s.equilibrator != nil {
		if err := toSteadyState.Solve(ctx, s.equilibrator, state, s.equilibrium); err != nil {
			return fmt.Errorf("before the experiment, %w", s.explain(err))
		}
	}
	copy(state.X, s.equilibrium)
	if len(s.changes) == 0 {
		return nil
	}
	return s.scheduleChanges()
}

// explain adds to a solver's error what the expressions know of its cause.
func (s *simulation) explain(err error) error {
	if fault := s.machine.Fault(); fault != nil {
		return fmt.Errorf("%w; %w", fault, err)
	}
	return err
}

// findScale lowers atol for an imported model in small units, such as moles, by
// the median of the initial values that are not zero.
func (s *simulation) findScale(x []float64) {
	s.scale = 1
	if !s.method.scaled {
		return
	}
	sizes := s.previous[:0]
	for _, v := range x[:len(x)-s.system.Held] {
		if v != 0 {
			sizes = append(sizes, math.Abs(v))
		}
	}
	slices.Sort(sizes)
	if len(sizes) > 0 {
		s.scale = min(1, sizes[len(sizes)/2])
	}
}

// row returns the time and the state of a row, and the state at the time before.
func (s *simulation) row(i int) (t float64, x, previous []float64) {
	n, at := len(s.x), s.schedule.Rows[i]
	return s.schedule.Times[at], s.path[(at+1)*n:][:n], s.path[at*n:][:n]
}

// Load implements [experiment.Path].
func (s *simulation) Load(i int) {
	t, x, previous := s.row(i)
	s.machine.SetState(t, x)
	s.machine.SetPrevious(previous)
}

// LoadMended implements [experiment.Path]. A state that has died away may come
// out of an adaptive solver as zero or below, and one that has levelled off may
// seem to turn back. Within the solver's error, either becomes a tiny amount of
// the right sign.
func (s *simulation) LoadMended(i int) (mended bool) {
	t, x, previous := s.row(i)
	rtol, atol := s.method.control.RTol, s.method.control.ATol*s.scale
	if atol == 0 || t == s.schedule.Start {
		return false
	}
	s.findPeaks()
	copy(s.x, x)
	copy(s.previous, previous)
	for j, v := range x {
		if v <= 0 && s.peaks[j] > 0 && -v <= 100*atol+rtol*s.peaks[j] {
			s.x[j], mended = atol, true
		}
		way := math.Copysign(1, v-s.path[j])
		if back := way * (previous[j] - v); v != s.path[j] && back >= 0 && back <= 100*atol+10*rtol*math.Abs(v) {
			s.previous[j], mended = s.x[j]-way*max(atol, 0x1p-50*math.Abs(v)), true
		}
	}
	if mended {
		s.machine.SetState(t, s.x)
		s.machine.SetPrevious(s.previous)
	}
	return mended
}

func (s *simulation) findPeaks() {
	if n := len(s.x); len(s.peaks) < n {
		s.peaks = append(s.peaks, s.path[:n]...)
		for i, v := range s.path {
			s.peaks[i%n] = max(s.peaks[i%n], v)
		}
	}
}
