// Package sbml reads the core of SBML, levels 2 and 3, and translates it into
// the equations that a problem file could have given.
package sbml

import (
	"abcdb/internal/base/numeric"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/equations"
	"abcdb/simulators/internal/formula"
)

// The kinds of symbols.
const (
	Compartment   = "compartment"
	Species       = "species"
	Parameter     = "parameter"
	Reaction      = "reaction"
	Stoichiometry = "stoichiometry"
)

type symbol struct {
	description.Symbol
	line int
	// literal is the value that the attributes give, if any.
	literal *formula.Node
	// The expressions that set it. The Node of one that is absent is nil.
	initial, rule, rate formula.Source
	// constant is that attribute, assigned tells that an event sets it, and local
	// that only one law sees it.
	constant, assigned, local bool

	// The rest is for species. The id means a concentration or an amount, and so
	// does the literal.
	compartment                         *symbol
	isConcentration, givenConcentration bool
	boundary                            bool
	conversion                          *formula.Node
	// terms are how the reactions change its amount.
	terms []term
}

// A term is a species as a reactant or as a product.
type term struct {
	species, reaction *symbol
	// stoichiometry has no id if nothing else can name it.
	stoichiometry *symbol
	consumed      bool
}

// A Model is a file that has been read. It does not change afterwards.
type Model struct {
	*document
	// symbols is in the file's order.
	symbols []*symbol
	byID    map[string]*symbol
	events  []equations.SystemEvent
}

// Symbols lists the model's ids.
func (m *Model) Symbols() []description.Symbol {
	return numeric.Map(m.symbols, func(s *symbol) description.Symbol { return s.Symbol })
}

// Names implements [equations.Imported].
func (m *Model) Names() []string {
	return numeric.Map(m.symbols, func(s *symbol) string { return s.ID })
}

// mentions calls visit for each name and each time in an expression.
func mentions(n *formula.Node, visit func(leaf *formula.Node)) {
	seen := map[*formula.Node]bool{}
	for stack := []*formula.Node{n}; len(stack) > 0; {
		n, stack = stack[len(stack)-1], stack[:len(stack)-1]
		if n == nil || seen[n] {
			continue
		}
		seen[n] = true
		if n.Op == formula.OpName || n.Op == formula.OpTime {
			visit(n)
		}
		stack = append(stack, n.Args...)
	}
}
