package sbml

import (
	"cmp"

	"abcdb/internal/base/badinput"
	"abcdb/simulators/internal/equations"
	"abcdb/simulators/internal/formula"
)

// A translation makes each symbol a state, a rule, or one of the problem's own
// parameters and constants.
type translation struct {
	*Model
	equations.Variant
	system                       equations.System
	input, changed, timedSymbols map[*symbol]bool
	motions                      map[*symbol]motion
	// held are the states that have no rate. They come last.
	held []equations.State
}

// System implements [equations.Imported].
func (m *Model) System(v equations.Variant) (*equations.System, error) {
	t := translation{
		Model: m, Variant: v, input: m.set(v.Inputs), changed: m.set(v.Changed),
		timedSymbols: map[*symbol]bool{}, motions: map[*symbol]motion{},
	}
	for _, s := range m.symbols {
		if s.Ruled && (t.overridden(s) || t.changed[s]) {
			return nil, badinput.Errorf("%s: this gives %s its value at all times, so no parameter, constant, condition or event can", cmp.Or(s.rule.Key, m.place(s.line)), s.ID)
		}
		if v.Stochastic && s.rate.Node != nil {
			return nil, badinput.Errorf("%s: the rate rule of %s is no reaction, so %s must be one for ODEs", s.rate.Key, s.ID, badinput.Key("model.solver"))
		}
		t.translate(s)
	}
	t.system.States = append(t.system.States, t.held...)
	t.system.Held = len(t.held)
	t.system.Events = m.events
	if v.Stochastic {
		return &t.system, t.network()
	}
	return &t.system, nil
}

func (m *Model) set(ids []string) map[*symbol]bool {
	set := map[*symbol]bool{}
	for _, id := range ids {
		set[m.byID[id]] = true
	}
	return set
}

// property is the name of what a call such as amount(S) gives.
func property(name, id string) string { return name + "(" + id + ")" }

func (t *translation) source(s *symbol, n node) formula.Source {
	return formula.Source{Key: t.place(s.line), Node: n}
}

func (t *translation) define(s *symbol, name string, n node) {
	t.system.Rules = append(t.system.Rules, formula.Rule{Name: name, Source: t.source(s, n)})
}

func (t *translation) translate(s *symbol) {
	byAmount, rate := false, zero
	switch own := t.ownStart(s); {
	case s.Ruled:
		t.system.Rules = append(t.system.Rules, formula.Rule{Name: s.ID, Source: cmp.Or(s.rule, t.source(s, missing("the reaction %s has no kinetic law", s.ID)))})
		rate = missing("rateOf cannot take %s, which an assignment rule or a kinetic law sets", s.ID)
	case t.motionOf(s) == moving || t.changed[s] || !t.input[s] && !t.follows(s) && t.motionIn(own.Node) != still:
		byAmount, rate = t.addState(s)
	case t.input[s]:
	case t.overridden(s):
		t.system.Rules = append(t.system.Rules, formula.Rule{Name: s.ID, Source: t.Values[s.ID], Replaces: own.Node})
	default:
		t.system.Rules = append(t.system.Rules, formula.Rule{Name: s.ID, Source: own})
	}
	t.define(s, property("rateOf", s.ID), apply(formula.OpStarted, rate))
	if s.Kind != Species {
		return
	}
	value, volume := formula.Name(s.ID), formula.Name(s.compartment.ID)
	amount, concentration := value, apply("/", value, volume)
	if s.isConcentration {
		amount, concentration = apply("*", value, volume), value
	}
	t.define(s, property("concentration", s.ID), concentration)
	if !byAmount {
		t.define(s, property("amount", s.ID), amount)
	}
}

func missing(format string, args ...any) node {
	return &formula.Node{Op: formula.OpMissing, Err: badinput.Errorf(format, args...)}
}

// ownStart is the value that the file gives a symbol at the start.
func (t *translation) ownStart(s *symbol) formula.Source {
	switch {
	case s.initial.Node != nil:
		return s.initial
	case s.literal == nil:
		return t.source(s, missing("the %s %s has no value; give it one in the file or in %s", s.Kind, s.ID, badinput.Key("model.constants")))
	case s.givenConcentration == s.isConcentration:
		return t.source(s, s.literal)
	case s.isConcentration:
		return t.source(s, apply("/", s.literal, formula.Name(s.compartment.ID)))
	}
	return t.source(s, apply("*", s.literal, formula.Name(s.compartment.ID)))
}

// addState returns the rate of change of the symbol. A concentration is kept as
// an amount where that is what the reactions change and a new size does not.
func (t *translation) addState(s *symbol) (byAmount bool, rate node) {
	state := equations.State{Name: s.ID, Symbol: s.ID, Initial: cmp.Or(t.Values[s.ID], t.ownStart(s))}
	if t.input[s] {
		t.system.Uncovered = append(t.system.Uncovered, s.ID)
		state.Initial = cmp.Or(t.Values[s.ID], t.source(s, equations.Input(s.ID)))
	}
	if !t.overridden(s) && t.timed(s.initial.Node) {
		state.Past = s.initial
	}
	state.Rate = cmp.Or(s.rate, t.source(s, t.production(s)))
	rate = state.Rate.Node

	if s.isConcentration {
		volume := formula.Name(s.compartment.ID)
		if t.dilutes(s) {
			state.Volume = volume
		}
		if byAmount = s.rate.Node == nil && (t.dilutes(s) || t.Stochastic && len(s.terms) > 0); byAmount {
			rate = t.keepAmount(s, &state)
		} else if len(s.terms) > 0 {
			rate = apply("*", apply("/", one, volume), rate)
			state.Rate.Node = rate
		}
	}
	if s.rate.Node == nil && len(s.terms) == 0 {
		t.held = append(t.held, state)
	} else {
		t.system.States = append(t.system.States, state)
	}
	return byAmount, rate
}

// keepAmount makes the state a species' amount, and its id a rule. It returns
// the rate of change of the concentration.
func (t *translation) keepAmount(s *symbol, state *equations.State) node {
	concentration, volume := formula.Name(s.ID), formula.Name(s.compartment.ID)
	state.Name = property("amount", s.ID)
	state.Volume = volume
	state.IsAmount = true
	rule := formula.Rule{Name: s.ID, Source: t.source(s, apply("/", formula.Name(state.Name), volume))}
	if !t.overridden(s) && s.initial.Node == nil && s.literal != nil && !s.givenConcentration {
		state.Initial.Node = s.literal
	} else {
		rule.Initial = state.Initial
		state.Initial = formula.Source{Key: state.Initial.Key, Node: apply("*", concentration, volume)}
	}
	if state.Past.Node != nil {
		state.Past.Node = apply("*", state.Past.Node, volume)
	}
	t.system.Rules = append(t.system.Rules, rule)
	rate := state.Rate.Node
	if t.dilutes(s) {
		rate = apply("-", rate, apply("*", concentration, formula.Name(property("rateOf", s.compartment.ID))))
	}
	return apply("/", rate, volume)
}
