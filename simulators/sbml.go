package simulators

import (
	"abcdb/internal/base/badinput"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/sbml"
)

// SBML is a model in the core of SBML, level 2 or 3, for an [EquationSpec].
type SBML struct{ model *sbml.Model }

// An SBMLSymbol is an id of the model that has a value.
type SBMLSymbol = description.Symbol

// ReadSBML reads the content of a file, and nothing else. The name is only for
// messages. It refuses algebraic rules, fast reactions and packages by name.
func ReadSBML(name string, content []byte) (*SBML, error) {
	model, err := sbml.Read(name, content)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	return &SBML{model}, nil
}

// Symbols lists the model's ids.
func (s *SBML) Symbols() []SBMLSymbol { return s.model.Symbols() }
