package equations

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"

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
	// start has the initial values, before any pre-equilibration.
	start, x []float64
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
		start: make([]float64, n), x: make([]float64, n), peaks: make([]float64, n), previous: make([]float64, n),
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
	if err := s.begin(theta); err != nil {
		return err
	}
	err := s.solve(ctx)
	if err == nil && s.method.adapts {
		err = s.refine(ctx)
	}
	if err != nil {
		return err
	}
	return s.observer.Observe(result)
}

// begin gives the states their initial values.
func (s *simulation) begin(theta []float64) error {
	start := s.schedule.Start
	if s.equilibrium != nil {
		start = 0
	}
	s.machine.Start(theta, start)
	s.machine.Eval(s.initial, start, nil, s.start)
	for i, v := range s.start {
		if !numeric.Finite(v) {
			return fmt.Errorf("%s: %w", s.system.States[i].Initial.Key, cmp.Or(s.machine.Fault(), fmt.Errorf("the value is %v", v)))
		}
	}
	s.scale = s.initialScale()
	return nil
}

// prepare gives a state its values at the start of the schedule.
func (s *simulation) prepare(ctx context.Context, state *solve.State) error {
	s.machine.ClearFault()
	copy(state.X, s.start)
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

// solve fills the path from the initial values.
func (s *simulation) solve(ctx context.Context) error {
	if err := s.prepare(ctx, s.state); err != nil {
		return err
	}
	s.peaks = s.peaks[:0]
	if err := s.schedule.Solve(ctx, s.solver, s.state, s.path[copy(s.path, s.state.X):]); err != nil {
		return s.explain(err)
	}
	return nil
}

// explain adds to a solver's error what the expressions know of its cause.
func (s *simulation) explain(err error) error {
	if fault := s.machine.Fault(); fault != nil {
		return fmt.Errorf("%w; %w", fault, err)
	}
	return err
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
