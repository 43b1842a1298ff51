package sbml

import "abcdb/simulators/internal/formula"

// A motion says whether a value changes during a simulation.
type motion uint8

const (
	still motion = iota
	// reassigned values change only where an experiment's period sets a parameter.
	reassigned
	moving
)

func (t *translation) motionOf(s *symbol) motion {
	known, ok := t.motions[s]
	if ok {
		return known
	}
	// A cycle, as through a compartment that its own species sizes, moves.
	t.motions[s] = moving
	result := still
	switch {
	case s.rate.Node != nil || s.assigned || len(s.terms) > 0:
		result = moving
	case t.changed[s] && s.Kind == Parameter:
		result = reassigned
	case t.changed[s]:
		result = moving
	case s.Ruled:
		result = t.motionIn(s.rule.Node)
	case t.dilutes(s):
		result = moving
	case t.follows(s):
		result = reassigned
	}
	t.motions[s] = result
	return result
}

// motionIn is the most that anything in an expression moves. What is no id is
// the time or a rate.
func (t *translation) motionIn(n *formula.Node) (most motion) {
	mentions(n, func(leaf *formula.Node) {
		if s := t.byID[leaf.Text]; s != nil {
			most = max(most, t.motionOf(s))
		} else {
			most = moving
		}
	})
	return most
}

// dilutes tells a concentration in a compartment whose size changes.
func (t *translation) dilutes(s *symbol) bool {
	return s.isConcentration && t.motionOf(s.compartment) != still
}

// follows tells a parameter whose initial assignment holds in every period.
func (t *translation) follows(s *symbol) bool {
	return t.Reassign && s.Kind == Parameter && !t.overridden(s) && t.motionIn(s.initial.Node) == reassigned
}

// timed reports whether a value at or before the start depends on the time.
func (t *translation) timed(n *formula.Node) (timed bool) {
	mentions(n, func(leaf *formula.Node) {
		s := t.byID[leaf.Text]
		if s == nil {
			timed = timed || leaf.Op == formula.OpTime
			return
		}
		known, ok := t.timedSymbols[s]
		if !ok {
			known = t.timed(s.rule.Node) || t.timed(s.initial.Node)
			t.timedSymbols[s] = known
		}
		timed = timed || known
	})
	return timed
}

func (t *translation) overridden(s *symbol) bool { return t.input[s] || !t.Values[s.ID].Key.IsZero() }
