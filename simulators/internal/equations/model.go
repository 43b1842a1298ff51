// Package equations compiles a model that is described by equations or by SBML.
package equations

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/sampler"
	"abcdb/simulators/internal/experiment"
	"abcdb/simulators/internal/solve"
)

// A Model is a design that is compiled once for each of its experiments.
type Model struct {
	design      experiment.Design
	experiments []*model
}

// Compile checks and compiles a design. If that has an SBML file, imported is its model.
func Compile(design experiment.Design, imported Imported) (*Model, error) {
	if design.Strict && design.Solver != gillespie && design.Solver != langevin {
		design.Solver, design.SolverVersion = auto, 0
		design.Step, design.RTol, design.ATol, design.MaxSteps = 0, min(cmp.Or(design.RTol, 1), defaultRTol), 0, 0
	}
	experiments, err := design.Experiments()
	if err != nil {
		return nil, err
	}
	start, err := startTime(design)
	if err != nil {
		return nil, err
	}
	whole := &Model{design: design}
	for _, e := range experiments {
		m, err := compile(design, imported, e)
		if err != nil {
			return nil, err
		}
		if err := m.plan(design, start); err != nil {
			return nil, err
		}
		whole.experiments = append(whole.experiments, m)
	}
	return whole, nil
}

// startTime is that of every experiment, whatever times are asked for.
func startTime(design experiment.Design) (float64, error) {
	times := design.Data.Times
	if design.Data.Rows() == 0 {
		if times = design.Times; len(times) == 0 || len(design.Show) == 0 {
			return 0, badinput.Errorf("%s: the model needs observed data, which give it its times and columns", badinput.Key("model.observed"))
		}
	}
	if design.SBML != nil {
		t0 := *cmp.Or(design.T0, new(0.0))
		if !numeric.Finite(t0) {
			return 0, badinput.Errorf("%s is %v; it must be finite", badinput.Key("model.t0"), t0)
		}
		return t0, nil
	}
	schedule, err := solve.NewSchedule(times, nil)
	if err != nil || design.T0 == nil {
		return schedule.Start, err
	}
	if t0 := *design.T0; design.Data.Rows() > 0 && !(t0 <= schedule.Start) || !numeric.Finite(schedule.End()-t0) {
		return 0, badinput.Errorf("%s is %v; it must be finite, and not after the first observation, at %v", badinput.Key("model.t0"), t0, schedule.Start)
	}
	return *design.T0, nil
}

// plan decides when the experiment is observed, and how it is solved.
func (m *model) plan(design experiment.Design, start float64) (err error) {
	start = m.Start(start)
	times := m.Times
	if before := m.TimeBefore(); before > start && slices.ContainsFunc(m.entries, (*experiment.Entry).UsesChange) {
		times = append(slices.Clone(times), before)
	}
	schedule, err := m.steadySchedule(times, start)
	if err != nil {
		return err
	}
	// Other times are solved with the steps that the data were fitted with.
	observed, err := solve.NewSchedule(m.Observed, &start)
	if err != nil || observed.Span() == 0 {
		observed = schedule
	}
	if m.method, err = m.chooseMethod(design.Model, schedule, observed); err != nil {
		return err
	}
	if design.Strict {
		if m.rates != nil {
			return badinput.Errorf("%s happen at random, so they have no stricter solver", badinput.Key("model.reactions"))
		}
		m.method.tighten(observed)
	}
	m.rates, m.drift, m.noise = m.rates.Fused(), m.drift.Fused(), m.noise.Fused()
	return nil
}

// steadySchedule lets a time be infinite, which stands for the steady state.
func (m *model) steadySchedule(times []float64, start float64) (solve.Schedule, error) {
	steady, others := math.Inf(1), slices.Clone(times)
	for row, t := range times {
		if t == steady {
			others[row] = start
		}
	}
	schedule, err := m.Schedule(others, start)
	if err != nil || !slices.Contains(times, steady) {
		return schedule, err
	}
	for row, t := range times {
		if t == steady {
			schedule.Rows[row] = len(schedule.Times)
		}
	}
	schedule.Times = append(schedule.Times, steady)
	return schedule, nil
}

// sharesEquilibrium reports whether two experiments start from the same one.
func (m *model) sharesEquilibrium(other *model) bool {
	return m.Equilibrates() && m.BeginsAs(other.Experiment) && slices.Equal(m.states, other.states) && m.initial.Draws == 0 && (m.jumps == nil || len(m.jumps.events) == 0)
}

// Uses reports whether some expression names the parameter.
func (w *Model) Uses(parameter int) bool {
	return slices.ContainsFunc(w.experiments, func(m *model) bool { return m.program.Uses(parameter) })
}

// CheckLikelihood says why the model has no likelihood, if it has none.
func (w *Model) CheckLikelihood() error {
	needs := badinput.Errorf("a likelihood needs all randomness to be in %s", badinput.Key("model.observe"))
	for _, m := range w.experiments {
		switch {
		case m.rates != nil:
			return badinput.Errorf("%s happen at random, under the solver %q; %w", badinput.Key("model.reactions"), m.method.name, needs)
		case m.noise != nil:
			return badinput.Errorf("%s makes the solution random; %w", badinput.Key("model.diffusion"), needs)
		case m.initial.Draws > 0:
			return badinput.Errorf("%s draws a random value; %w", m.initial.DrawnIn, needs)
		}
		if err := m.CheckLikelihood(m.entries); err != nil {
			return err
		}
	}
	return nil
}

// NewSimulator returns a simulator that runs the experiments one after another.
func (w *Model) NewSimulator() (sampler.Simulator, error) {
	plans := make([]*experiment.Plan, len(w.experiments))
	for i, m := range w.experiments {
		var err error
		if plans[i], err = m.NewPlan(m.program, m.entries); err != nil {
			return nil, err
		}
	}
	return w.design.InProcess(func(random *rand.Rand) []experiment.Run {
		simulations, runs := make([]*simulation, len(plans)), make([]experiment.Run, len(plans))
		for i, m := range w.experiments {
			simulations[i] = m.newSimulation(plans[i], random)
			if first := slices.IndexFunc(w.experiments[:i], m.sharesEquilibrium); first >= 0 {
				simulations[i].equilibrator, simulations[i].equilibrium = nil, simulations[first].equilibrium
			}
			runs[i] = simulations[i].run
		}
		return runs
	}), nil
}
