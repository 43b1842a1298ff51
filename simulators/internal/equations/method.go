package equations

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/formula"
	"abcdb/simulators/internal/solve"
)

// The solvers, by the names that users give them.
const (
	auto          = "auto"
	stiff         = "stiff"
	rk45          = "rk45"
	rk4           = "rk4"
	euler         = "euler"
	eulerMaruyama = "euler-maruyama"
	gillespie     = "gillespie"
	langevin      = "langevin"
)

// Stored seeds depend on these defaults.
const (
	defaultRTol          = 1e-6
	defaultATol          = 1e-10
	defaultAdaptiveSteps = 100_000
	defaultSteps         = 10_000_000
)

// A method is a solver with all its settings resolved.
type method struct {
	name    string
	grid    solve.Grid
	control solve.Control
	// jacobian and sparsity are set for the solvers of stiff systems.
	jacobian *formula.Jacobian
	sparsity *solve.Sparsity
	// scaled makes atol follow the median of the initial values, and adapts lets it
	// fall wherever it would matter.
	scaled, adapts bool
}

// solvers says what kind of model this is, and lists its solvers, default first.
func (m *model) solvers(spec description.Model) (kind string, names []string) {
	switch {
	case m.rates != nil:
		return "reactions", []string{gillespie, langevin}
	case m.noise != nil:
		return "a stochastic differential equation", []string{euler, eulerMaruyama}
	case len(m.program.DelayedStates()) > 0 && spec.SBML == nil:
		return "a delay equation", []string{rk45, auto, stiff, euler}
	case len(m.program.DelayedStates()) > 0:
		return "a delay equation", []string{auto, rk45, stiff, euler}
	}
	return "an ordinary differential equation", []string{auto, rk45, stiff, rk4, euler}
}

// chooseMethod takes its default step from the schedule of the observed data.
func (m *model) chooseMethod(spec description.Model, schedule, observed solve.Schedule) (method, error) {
	kind, allowed := m.solvers(spec)
	name := cmp.Or(spec.Solver, allowed[0])
	if !slices.Contains(allowed, name) {
		if slices.Contains([]string{auto, stiff, rk45, rk4, euler, eulerMaruyama, gillespie, langevin}, name) {
			return method{}, badinput.Errorf("%s: %q cannot solve %s; use %s", badinput.Key("model.solver"), name, kind, strings.Join(allowed, " or "))
		}
		return method{}, badinput.Errorf("%s: %w", badinput.Key("model.solver"), suggest.Unknown("solver", name, allowed))
	}
	if err := checkSettings(spec); err != nil {
		return method{}, err
	}

	step := observed.Span() / float64(defaultStepCount(observed))
	unbounded := math.Inf(1)
	if name == rk45 || name == auto || name == stiff {
		// Only what depends on the time itself can come and go within one step
		// without the error estimate seeing it.
		longest := unbounded
		if _, pulses := m.gradual(m.drift); pulses || m.jumps != nil && m.jumps.Watch.Len() > 0 {
			longest = 5 * step
		}
		how := method{name: name, grid: solve.Grid{Schedule: schedule}, control: solve.Control{
			RTol: cmp.Or(spec.RTol, defaultRTol), ATol: cmp.Or(spec.ATol, defaultATol),
			MaxStep: cmp.Or(spec.Step, longest), MaxSteps: cmp.Or(spec.MaxSteps, defaultAdaptiveSteps+10*len(schedule.Times)),
		}}
		how.scaled = spec.SBML != nil && spec.ATol == 0
		if spec.SolverVersion != 1 {
			how.adapts, how.control.KeepSigns, how.control.JumpTolerance = spec.ATol == 0, true, 1e4*defaultATol
		}
		return how, m.differentiate(&how)
	}

	if m.Equilibrates() || !numeric.Finite(slices.Max(schedule.Times)) {
		return method{}, badinput.Errorf("%s: %q cannot find a steady state; use %s", badinput.Key("model.solver"), name, auto)
	}
	if m.rates != nil && len(m.program.DelayedStates()) > 0 {
		return method{}, badinput.Errorf("%s: %q cannot look back in time, as delay does", badinput.Key("model.solver"), name)
	}
	maxSteps := cmp.Or(spec.MaxSteps, defaultSteps)
	step = cmp.Or(spec.Step, step)
	gridLimit := maxSteps
	if name == gillespie {
		gridLimit = max(maxSteps, defaultSteps)
		if gradual, _ := m.gradual(m.rates); !gradual {
			step = unbounded
		}
	}
	grid, err := solve.NewGrid(schedule, step, gridLimit)
	if err != nil {
		return method{}, badinput.Errorf("%w (%s)", err, badinput.Key("model.max_steps"))
	}
	return method{name: name, grid: grid, control: solve.Control{MaxSteps: maxSteps}}, nil
}

// tighten makes a method of the latest version far more accurate.
func (how *method) tighten(observed solve.Schedule) {
	c := &how.control
	c.RTol, c.ATol, c.MaxSteps = c.RTol/100, c.ATol/1e6, 10*c.MaxSteps
	if span := observed.Span(); span > 0 && c.MaxStep < span {
		c.MaxStep /= 25 // the equations may have pulses
	}
}

// differentiate adds the Jacobian, if the method wants one. Where there can be
// none, auto is rk45.
func (m *model) differentiate(how *method) (err error) {
	if how.name == rk45 {
		return nil
	}
	if how.jacobian, err = m.program.Differentiate(m.drift); err == nil {
		how.jacobian.Block = how.jacobian.Fused()
		how.sparsity, err = solve.NewSparsity(len(m.states), how.jacobian.Entries)
	}
	switch {
	case err == nil:
	case how.name == stiff:
		return badinput.Errorf("%s: %q cannot solve this model: %w", badinput.Key("model.solver"), stiff, err)
	default:
		how.name, how.jacobian = rk45, nil
	}
	return nil
}

// gradual is [formula.Program.Gradual], if the solver stops at the signals.
func (m *model) gradual(b *formula.Block) (gradual, pulses bool) {
	if m.jumps == nil {
		return b.UsesTime, b.UsesTime
	}
	return m.program.Gradual(b)
}

func checkSettings(spec description.Model) error {
	for _, setting := range []struct {
		Name  string
		Value float64
	}{{"step", spec.Step}, {"rtol", spec.RTol}, {"atol", spec.ATol}, {"max_steps", float64(spec.MaxSteps)}} {
		if !(setting.Value >= 0) || math.IsInf(setting.Value, 0) {
			return badinput.Errorf("%s is %v; it must be a positive number", badinput.Key("model", setting.Name), setting.Value)
		}
	}
	if spec.SolverVersion < 0 || spec.SolverVersion > 2 {
		return badinput.Errorf("%s is %d; it must be 1 or 2", badinput.Key("model.solver_version"), spec.SolverVersion)
	}
	const tightest, loosest = 1e-14, 0.1
	if spec.RTol != 0 && (spec.RTol < tightest || spec.RTol > loosest) {
		return badinput.Errorf("%s is %v; it must lie between %v and %v", badinput.Key("model.rtol"), spec.RTol, tightest, loosest)
	}
	return nil
}

// newSolver returns the model's solver for a grid.
func (s *simulation) newSolver(grid solve.Grid, history *solve.History, random *rand.Rand) solve.Solver {
	how := s.method
	how.control.Breaks = s.machine.Breaks
	how.control.Scale = func() float64 { return s.scale }
	if s.rates != nil {
		network := solve.Network{Names: s.states, Held: s.system.Held, Rates: s.bind(s.rates), Jumps: s.interrupts}
		for _, r := range s.system.Reactions {
			network.Reactions = append(network.Reactions, r.Reaction)
		}
		if how.name == langevin {
			return solve.NewLangevin(network, grid, random)
		}
		return solve.NewGillespie(network, grid, how.control.Breaks, how.control.MaxSteps, random)
	}
	system := solve.System{Names: s.states, Drift: s.bind(s.drift), Noise: s.bind(s.noise), History: history, Jumps: s.interrupts}
	if j := how.jacobian; j != nil {
		system.Jacobian = &solve.Jacobian{Sparsity: how.sparsity, Eval: s.bind(j.Block), Autonomous: j.Autonomous}
	}
	switch how.name {
	case auto, stiff, rk45:
		return solve.NewAdaptive(system, grid.Schedule, how.control, how.name == stiff)
	case rk4:
		return solve.NewRK4(system, grid)
	}
	return solve.NewEuler(system, grid, random)
}
