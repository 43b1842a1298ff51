package equations

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/simulators/internal/formula"
	"abcdb/simulators/internal/solve"
)

// bind returns a block as a function, or nil for none.
func (s *simulation) bind(block *formula.Block) solve.Func {
	if block == nil {
		return nil
	}
	machine := s.machine
	return func(t float64, x, out []float64) { machine.Eval(block, t, x, out) }
}

// bindJumps gives the solver the model's events, if there is anything to stop for.
func (s *simulation) bindJumps(random *rand.Rand) {
	j := s.jumps
	if j == nil || len(j.events)+len(j.changes)+j.Clock.Len() == 0 {
		return
	}
	s.interrupts = &solve.Jumps{
		Triggers: s.bind(j.triggers), Random: random, ClockSamples: 1, ClockSettable: j.Settable,
		Clock: solve.Signals{Count: j.Clock.Len(), Eval: s.bind(j.Clock)}, Watch: solve.Signals{Count: j.Watch.Len(), Eval: s.bind(j.Watch)},
	}
	if !j.Monotone {
		s.interrupts.ClockSamples = 10 * defaultStepCount(s.schedule)
	}
	for _, e := range j.events {
		s.interrupts.Events = append(s.interrupts.Events, solve.Event{
			Name: e.Name, Delay: s.bind(e.delay), Priority: s.bind(e.priority), Assignment: s.bindAssignment(e.assignment, false),
			Late: e.Late, Cancellable: e.Cancellable, InitiallyTrue: e.InitiallyTrue, Forbidden: e.Forbidden,
		})
	}
	for _, c := range j.changes {
		s.changes = append(s.changes, s.bindAssignment(c.assignment, c.period))
	}
}

// bindAssignment sets concentrations at the sizes that held before. Then a new
// size keeps each amount, as in SBML, or else each concentration, as in PEtab.
func (s *simulation) bindAssignment(a assignment, keepConcentrations bool) solve.Assignment {
	j, states := s.jumps, s.system.States
	before, after := make([]float64, len(j.diluted)), make([]float64, len(j.diluted))
	return solve.Assignment{Count: len(a.states), Values: s.bind(a.values), Apply: func(t float64, x, values []float64) {
		s.machine.Eval(j.volumes, t, x, before)
		for i, state := range a.states {
			x[state] = values[i]
			if states[state].IsAmount {
				at, _ := slices.BinarySearch(j.diluted, state)
				x[state] *= before[at]
			}
		}
		s.machine.Eval(j.volumes, t, x, after)
		for i, state := range j.diluted {
			switch isAmount := states[state].IsAmount; {
			case isAmount && keepConcentrations:
				x[state] *= after[i] / before[i]
			case !isAmount && !keepConcentrations:
				x[state] *= before[i] / after[i]
			}
		}
	}}
}

// scheduleChanges hands the solver this simulation's changes.
func (s *simulation) scheduleChanges() error {
	due := s.interrupts.Changes
	for i, assignment := range s.changes {
		c := &s.jumps.changes[i]
		times := make([]float64, c.times.Len())
		s.machine.Run(c.times, times)
		last := len(times) - 1
		for _, at := range times[:last] {
			if at += times[last]; !(at >= s.schedule.Start) {
				return badinput.Errorf("%s happens at t = %.6g, but the model starts at %v; set %s", c.key, at, s.schedule.Start, badinput.Key("model.t0"))
			}
			due = append(due, solve.Change{At: at, Assignment: assignment})
		}
	}
	slices.SortStableFunc(due, func(a, b solve.Change) int { return cmp.Compare(a.At, b.At) })
	s.interrupts.Changes = due
	return nil
}

// defaultStepCount gives at least 1,000 steps, and 10 for each observation.
func defaultStepCount(s solve.Schedule) int { return max(1000, 10*len(s.Times)) }
