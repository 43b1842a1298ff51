package solve

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"abcdb/internal/base/numeric"
)

// An Event changes the state each time that its trigger turns true, as in SBML.
type Event struct {
	Name string
	// Delay and Priority give one value each, and may be nil.
	Delay, Priority Func
	Assignment
	// Late computes the values after the delay, and not before it.
	Late bool
	// Cancellable drops the event if the trigger turns false while it waits.
	Cancellable bool
	// InitiallyTrue keeps a trigger that holds at the start from firing there.
	InitiallyTrue bool
	// Forbidden makes it fail the simulation.
	Forbidden bool
}

// An Assignment computes Count values, and then puts them into the state.
type Assignment struct {
	Count  int
	Values Func
	Apply  func(t float64, x, values []float64)
}

// A Change is an assignment at a known time. It comes before any event there.
type Change struct {
	At float64
	Assignment
}

// Jumps holds what interrupts a solution.
type Jumps struct {
	Events []Event
	// Triggers gives each event's trigger, which holds unless it is zero.
	Triggers Func
	// Changes are those of the current simulation, in the order of their times.
	Changes []Change
	// Clock has the signals of the time, in the triggers or the dynamics.
	// ClockSamples is at how many times it must be read to miss no change. If
	// ClockSettable, it also reads states that only assignments change.
	Clock         Signals
	ClockSamples  int
	ClockSettable bool
	// Watch has the signals of the triggers that depend on the state.
	Watch Signals
	// Random chooses among events of equal priority.
	Random *rand.Rand

	*agenda
	holds  []float64
	scalar [1]float64
}

// An agenda is how far one state has got with the jumps.
type agenda struct {
	// held and marked are the triggers and the watched signals as last read.
	held, marked []float64
	queue        []firing
	tally
}

type tally struct {
	// cuts counts the steps of a grid that jumps have cut short.
	fired, changed, cuts int
	// tick is the next change of the clock, or how far it has been searched.
	tick float64
}

// The limits of the events in one simulation: in all, and waiting or firing at
// one time.
const (
	maxFirings = 1_000_000
	maxAtOnce  = 10_000
)

// Reset begins a simulation, which may start its state more than once.
func (j *Jumps) Reset(s *State) {
	s.show(nil, j)
	if j.holds == nil {
		j.holds = make([]float64, len(j.Events))
	}
	clear(j.held)
	for i, e := range j.Events {
		if e.InitiallyTrue {
			j.held[i] = 1
		}
	}
	j.queue, j.tally, j.Changes = j.queue[:0], tally{}, j.Changes[:0]
}

// begin does what is due at the start of a solution. Like next and fire, it
// does nothing if j is nil.
func (j *Jumps) begin(t float64, x []float64, history *History) error {
	if history != nil {
		history.reset(t, x)
	}
	if j != nil {
		j.tick = t
	}
	return j.fire(t, x, history)
}

// next returns the first time after t at which something is known to jump, or
// limit if that is earlier. The solution goes on until end.
func (j *Jumps) next(t, limit, end float64, x []float64) float64 {
	if j == nil {
		return limit
	}
	if j.tick <= t {
		j.Clock.mark(t, x)
		j.tick, _ = j.Clock.firstChange(t, end, j.ClockSamples, func(float64) []float64 { return x })
	}
	limit = min(limit, j.tick)
	if j.changed < len(j.Changes) {
		limit = min(limit, j.Changes[j.changed].At)
	}
	for _, f := range j.queue {
		limit = min(limit, f.due)
	}
	return limit
}

func (j *Jumps) watches() bool { return j != nil && j.Watch.Count > 0 }

func (j *Jumps) waits() bool { return j != nil && (len(j.queue) > 0 || j.changed < len(j.Changes)) }

// fire does all that is due at t, and all that this sets off.
func (j *Jumps) fire(t float64, x []float64, history *History) error {
	if j == nil {
		return nil
	}
	for ; j.changed < len(j.Changes) && j.Changes[j.changed].At <= t; j.changed++ {
		c := &j.Changes[j.changed]
		j.assign(&c.Assignment, t, x, c.compute(t, x), history)
	}
	for round := 0; len(j.Events) > 0; round++ {
		if err := j.readTriggers(t, x); err != nil {
			return err
		}
		chosen := j.choose(t, x)
		if chosen < 0 {
			break
		}
		f := j.queue[chosen]
		j.queue = slices.Delete(j.queue, chosen, chosen+1)
		e := &j.Events[f.event]
		j.fired++
		if j.fired > maxFirings || round > maxAtOnce {
			return j.endless(e, t)
		}
		if e.Late {
			f.values = e.compute(t, x)
		}
		if i := numeric.FirstNotFinite(f.values); i >= 0 {
			return fmt.Errorf("%s assigns the value %v at t = %.6g", e.Name, f.values[i], t)
		}
		j.assign(&e.Assignment, t, x, f.values, history)
	}
	j.Watch.mark(t, x)
	return nil
}

func (j *Jumps) assign(a *Assignment, t float64, x, values []float64, history *History) {
	a.Apply(t, x, values)
	history.addJump(t, x)
	if j.ClockSettable {
		j.tick = t
	}
}
