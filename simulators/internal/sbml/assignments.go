package sbml

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/simulators/internal/equations"
	"abcdb/simulators/internal/formula"
)

// target returns the symbol that an element assigns to.
func (r *reader) target(e *element, attribute string) *symbol {
	s := r.find(e.line, e.attribute(attribute), "")
	if s.Kind == Reaction {
		r.fail(e.line, "nothing can be assigned to %s", s.ID)
	}
	return s
}

// readAssignments reads the rules and the initial assignments. One without any
// math has no effect.
func (r *reader) readAssignments(model *element) {
	for _, e := range slices.Concat(model.list("listOfRules"), model.list("listOfInitialAssignments")) {
		source := r.expression(e, globals)
		if source.Node == nil {
			continue
		}
		if e.name == "algebraicRule" {
			r.fail(e.line, "algebraic rules are not supported; solve this one for a variable, and make it an assignment rule")
			return
		}
		if e.name == "initialAssignment" {
			s := r.target(e, "symbol")
			if s.Ruled || s.initial.Node != nil {
				r.fail(e.line, "%s already has an initial assignment or an assignment rule", s.ID)
			}
			s.initial = source
			continue
		}
		s := r.target(e, "variable")
		switch {
		case s.Ruled || s.rate.Node != nil:
			r.fail(e.line, "%s already has a rule", s.ID)
		case len(s.terms) > 0:
			r.fail(e.line, "both a rule and the reaction %s change %s; if the rule is to hold, make the species a boundary condition", s.terms[0].reaction.ID, s.ID)
		case e.name == "rateRule":
			s.rate, s.HasRate = source, true
		default:
			s.rule, s.Ruled = source, true
		}
	}
}

func (r *reader) readEvents(model *element) {
	for _, e := range model.list("listOfEvents") {
		trigger := e.child("trigger")
		event := equations.SystemEvent{
			Name: fmt.Sprintf("the event on line %d", e.line), Trigger: r.expression(trigger, globals),
			Delay: r.expression(e.child("delay"), globals), Priority: r.expression(e.child("priority"), globals),
			Late: !r.flag(e, "useValuesFromTriggerTime", true),
		}
		if event.Trigger.Node == nil {
			continue
		}
		if id := e.attribute("id"); id != "" {
			event.Name = "the event " + r.id(e)
		}
		event.InitiallyTrue = r.flag(trigger, "initialValue", true)
		event.Cancellable = !r.flag(trigger, "persistent", true)
		targets := map[*symbol]bool{}
		for _, assignment := range e.list("listOfEventAssignments") {
			s := r.target(assignment, "variable")
			value := r.expression(assignment, globals)
			switch {
			case value.Node == nil:
			case s.Ruled || targets[s]:
				r.fail(assignment.line, "%s is already set by an assignment rule, or by this event", s.ID)
			default:
				s.assigned, targets[s] = true, true
				event.Targets, event.Values = append(event.Targets, s.ID), append(event.Values, value)
			}
		}
		r.events = append(r.events, event)
	}
	for _, e := range model.list("listOfConstraints") {
		if holds := r.expression(e, globals); holds.Node != nil {
			holds.Node = not(holds.Node)
			r.events = append(r.events, equations.SystemEvent{Name: fmt.Sprintf("the constraint on line %d", e.line), Trigger: holds, Forbidden: true})
		}
	}
}

// expression reads the math of an element. If either is absent, so is the Node.
func (r *reader) expression(e *element, names scope) formula.Source {
	math := e.child("math")
	if math == nil || len(math.children) == 0 {
		return formula.Source{}
	}
	return formula.Source{Key: r.place(e.line), Node: r.only(math, names)}
}

// checkCycles follows the values at the start, which all rules hold for too.
func (r *reader) checkCycles(*element) {
	const longest = 1000
	done := map[*symbol]bool{}
	var chain []string
	var visit func(s *symbol)
	visit = func(s *symbol) {
		if s == nil || done[s] || r.err != nil {
			return
		}
		source := cmp.Or(s.rule, s.initial)
		if i := slices.Index(chain, s.ID); i >= 0 {
			r.err = badinput.Errorf("%s: the assignments form a cycle: %s needs %s", source.Key, strings.Join(chain[i:], " needs "), s.ID)
		} else if len(chain) >= longest {
			r.fail(s.line, "%s ends a chain of more than the limit of %d assignments", s.ID, longest)
		}
		chain = append(chain, s.ID)
		mentions(source.Node, func(leaf *formula.Node) { visit(r.byID[leaf.Text]) })
		chain, done[s] = chain[:len(chain)-1], true
	}
	for _, s := range r.symbols {
		visit(s)
	}
}
