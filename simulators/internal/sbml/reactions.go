package sbml

import (
	"cmp"

	"abcdb/simulators/internal/equations"
	"abcdb/simulators/internal/formula"
	"abcdb/simulators/internal/solve"
)

// production is the rate at which the reactions change a species' amount.
func (t *translation) production(s *symbol) node {
	var gains, losses []node
	for _, term := range s.terms {
		count := cmp.Or(term.stoichiometry.rule.Node, term.stoichiometry.literal)
		if id := term.stoichiometry.ID; id != "" {
			count = formula.Name(id)
		}
		if flux := apply("*", count, formula.Name(term.reaction.ID)); term.consumed {
			losses = append(losses, flux)
		} else {
			gains = append(gains, flux)
		}
	}
	net := apply("+", gains...)
	if len(losses) > 0 {
		net = apply("-", net, apply("+", losses...))
	}
	if s.conversion != nil {
		net = apply("*", s.conversion, net)
	}
	return net
}

// network lists the reactions, for a solver that lets them happen one by one.
func (t *translation) network() error {
	index := map[*symbol]int{}
	t.system.Reactions = []equations.Reaction{}
	for _, s := range t.symbols {
		if s.Kind == Reaction && s.rule.Node != nil {
			index[s] = len(t.system.Reactions)
			t.system.Reactions = append(t.system.Reactions, equations.Reaction{Reaction: solve.Reaction{Name: s.ID}, Rate: s.rule})
		}
	}
	for species, state := range t.system.States {
		for _, term := range t.byID[state.Symbol].terms {
			count, ok := t.wholeCount(term)
			if !ok {
				return t.errorf(term.stoichiometry.line, "single reactions need a fixed, whole stoichiometry and no conversion factor, which %s lacks in %s; use a solver for ODEs", term.species.ID, term.reaction.ID)
			}
			t.system.Reactions[index[term.reaction]].Add(species, count, term.consumed)
		}
	}
	return nil
}

func (t *translation) wholeCount(term term) (float64, bool) {
	s := term.stoichiometry
	count := cmp.Or(s.rule.Node, s.initial.Node, s.literal)
	varies := s.assigned || t.changed[s] || t.overridden(s) || term.species.conversion != nil
	return count.Value, !varies && count.Op == formula.OpNumber && count.Value >= 0 && count.Value == float64(int32(count.Value))
}
