package equations

import (
	"fmt"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/formula"
)

// jumps is all that interrupts a model's solution, compiled.
type jumps struct {
	events   []event
	triggers *formula.Block
	changes  []change
	formula.Signals
	// volumes has one result for each of the states that diluted lists.
	volumes *formula.Block
	diluted []int
}

type event struct {
	SystemEvent
	delay, priority *formula.Block
	assignment
}

type assignment struct {
	states []int
	values *formula.Block
}

// A change is an assignment at times that are known when a simulation starts.
type change struct {
	key   badinput.Place
	times *formula.Block
	assignment
	// period tells the start of one, where a new size keeps the concentrations
	// and not the amounts.
	period bool
}

func assignments(table badinput.Place, definitions []description.Definition) (a Assignments) {
	for _, d := range definitions {
		a.Targets = append(a.Targets, d.Name)
		a.Values = append(a.Values, formula.Source{Key: table.With("." + badinput.Dotted(d.Name)), Text: d.Expression})
	}
	return a
}

// compileJumps leaves m.jumps nil for written equations whose breaks tell the solver
// all that it must stop for.
func (m *model) compileJumps(spec description.Model) (err error) {
	j := new(jumps)
	m.jumps = j
	for _, e := range m.system.Events {
		if err := m.addEvent(e); err != nil {
			return err
		}
	}
	for _, p := range m.Periods() {
		place := badinput.Key("conditions", m.Name).With(fmt.Sprint(", from time ", p.Start))
		if err := m.addChange(change{key: place, period: true}, assignments(place.With(": changes"), p.Changes), formula.Source{Node: formula.Number(p.Start)}, orZero(formula.Source{})); err != nil {
			return err
		}
	}
	for i, e := range spec.Events {
		if err := m.addWritten(badinput.Key("model.events").Nth("event", i+1), e); err != nil {
			return err
		}
	}

	var triggers, volumes []formula.Source
	for _, e := range j.events {
		triggers = append(triggers, e.Trigger)
	}
	for i, s := range m.system.States {
		if s.Volume != nil {
			j.diluted = append(j.diluted, i)
			volumes = append(volumes, formula.Source{Key: s.Rate.Key, Node: s.Volume})
		}
	}
	if j.triggers, err = m.program.Compile(formula.Trigger, triggers...); err != nil {
		return err
	}
	if j.volumes, err = m.program.Compile(formula.Differential, volumes...); err != nil {
		return err
	}
	for i := range m.states {
		written := m.drift != nil && m.program.IsZero(m.drift, i) && (m.noise == nil || m.program.IsZero(m.noise, i))
		if written || i >= len(m.states)-m.system.Held {
			m.program.Hold(i)
		}
	}
	j.Signals = m.program.Signals(j.triggers, slices.DeleteFunc([]*formula.Block{m.drift, m.noise, m.rates}, func(b *formula.Block) bool { return b == nil })...)
	if spec.SBML == nil && len(spec.Events)+len(m.Periods()) == 0 && (!j.Unforeseen || spec.SolverVersion == 1) {
		m.jumps = nil
	}
	return nil
}

// addWritten adds an event of the problem file. Its values are computed when it
// happens, so that a delayed "A + dose" adds to what A is then.
func (m *model) addWritten(place badinput.Place, e description.Event) error {
	source := func(name, text string) formula.Source {
		if text == "" {
			return formula.Source{}
		}
		return formula.Source{Key: place.With(": " + name), Text: text}
	}
	set := assignments(place.With(": set"), e.Set)
	switch {
	case len(e.Set) == 0:
		return badinput.Errorf(`%s changes nothing; add something like set = { A = "A + dose" }`, place)
	case (e.When == "") == (len(e.At) == 0):
		return badinput.Errorf(`%s needs either a condition, as in when = "A < 1", or times, as in at = [0, 12]`, place)
	case e.When != "":
		return m.addEvent(SystemEvent{
			Name: place.String(), Trigger: source("when", e.When), Delay: source("delay", e.Delay), Priority: source("priority", e.Priority),
			Assignments: set, Late: true,
		})
	case e.Priority != "":
		return badinput.Errorf("%s: a priority goes with when; events with at come first, in their order", place)
	}
	times := numeric.Map(e.At, func(at string) formula.Source { return formula.Source{Key: place.With(": at"), Text: at} })
	// The delay is the last of the times, and is added to the others.
	return m.addChange(change{key: place}, set, append(times, orZero(source("delay", e.Delay)))...)
}

func orZero(s formula.Source) formula.Source {
	if s == (formula.Source{}) {
		s.Node = formula.Number(0)
	}
	return s
}

func (m *model) addChange(c change, a Assignments, times ...formula.Source) (err error) {
	if c.times, err = m.program.Compile(formula.Fixed, times...); err != nil {
		return err
	}
	c.assignment, err = m.compileAssignments(a)
	m.jumps.changes = append(m.jumps.changes, c)
	return err
}

func (m *model) addEvent(e SystemEvent) (err error) {
	compiled := event{SystemEvent: e}
	optional := func(s formula.Source) (block *formula.Block) {
		if err == nil && !s.Key.IsZero() {
			block, err = m.program.Compile(formula.Differential, s)
		}
		return block
	}
	compiled.assignment, err = m.compileAssignments(e.Assignments)
	compiled.delay, compiled.priority = optional(e.Delay), optional(e.Priority)
	m.jumps.events = append(m.jumps.events, compiled)
	return err
}

func (m *model) compileAssignments(a Assignments) (compiled assignment, err error) {
	for i, target := range a.Targets {
		state := slices.IndexFunc(m.system.States, func(s State) bool { return s.Symbol == target })
		if state < 0 {
			return compiled, badinput.Errorf("%s: only a state can be set, such as one whose rate is 0: %w", a.Values[i].Key, suggest.Unknown("state", target, m.states))
		}
		if slices.Contains(compiled.states, state) {
			return compiled, badinput.Errorf("%s is given twice", a.Values[i].Key)
		}
		compiled.states = append(compiled.states, state)
	}
	compiled.values, err = m.program.Compile(formula.Differential, a.Values...)
	return compiled, err
}
