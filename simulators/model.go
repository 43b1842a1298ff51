package simulators

import (
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/sampler"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/experiment"
)

// The parts of a description, by the names that they have in this package too.
type (
	Definition = description.Definition
	Constant   = description.Constant
	Condition  = description.Condition
	Period     = description.Period
	Event      = description.Event
	Request    = description.Request
)

// A Spec is a [Described] model of any kind, or one of its shorter forms: an
// [EquationSpec], a [BuiltinSpec] or an [ExternalSpec].
type Spec interface {
	describe() description.Model
}

// Described makes a description a [Spec].
type Described description.Model

func (d Described) describe() description.Model { return description.Model(d) }

// compiled is a model that has been checked, and has started nothing.
type compiled interface {
	CheckLikelihood() error
	Uses(parameter int) bool
	NewSimulator() (sampler.Simulator, error)
}

// A Model is a Spec with its parameters and data. Its Constants, Conditions and
// Noise join those of the Spec. Its errors begin with the key of the problem file
// that is at fault.
type Model struct {
	Spec Spec
	// Parameters are in the order of theta.
	Parameters []string
	Data       Observed
	Constants  []Constant
	Conditions []Condition
	// Noise says how data columns arise from the "value" that a command or a
	// built-in model gives.
	Noise []Definition
	// Derived are expressions of the parameters and the constants, and
	// Constraints comparisons of all three.
	Derived     []Definition
	Constraints []string
}

func (m Model) design(r Request) experiment.Design {
	d := experiment.Design{Parameters: m.Parameters, Data: m.Data, Request: r}
	if m.Spec != nil {
		d.Model = m.Spec.describe()
	}
	d.Constants = slices.Concat(d.Constants, m.Constants)
	d.Conditions = slices.Concat(d.Conditions, m.Conditions)
	d.Noise = slices.Concat(d.Noise, m.Noise)
	return d
}

// fixedDesign is what derived quantities and constraints see, which does not
// include the constants of an [EquationSpec].
func (m Model) fixedDesign() experiment.Design {
	d := m.design(Request{})
	switch m.Spec.(type) {
	case EquationSpec, *EquationSpec:
		d.Constants = m.Constants
	}
	return d
}

// compile is the one step from a description to what can run.
func (m Model) compile(r Request) (compiled, error) {
	switch design := m.design(r); design.Kind {
	case description.Builtin:
		return compileBuiltin(design)
	case description.Command:
		return compileCommand(design)
	case description.Equations, description.SBML:
		return compileEquations(design)
	}
	return nil, badinput.Errorf("the problem has no simulator: give %s, %s or equations", badinput.Key("model.command"), badinput.Key("model.builtin"))
}

// NewSimulator returns a simulator that gives what is asked for. It starts
// nothing. That of a command is an [io.Closer].
func (m Model) NewSimulator(r Request) (sampler.Simulator, error) {
	c, err := m.compile(r)
	if err == nil && r.Likelihood {
		err = c.CheckLikelihood()
	}
	if err != nil {
		return nil, err
	}
	return c.NewSimulator()
}

// Layout returns the rows and columns of that simulator's output. With Times or
// Show, all its values are missing.
func (m Model) Layout(r Request) Observed { return m.design(r).Layout() }

// CheckLikelihood returns nil if the model has a likelihood, and otherwise why
// not. Data that its noise cannot give are refused only by [Model.NewSimulator].
func (m Model) CheckLikelihood() error {
	c, err := m.compile(Request{})
	if err != nil {
		return err
	}
	return c.CheckLikelihood()
}

// Unused lists the parameters that are known to have no effect on a simulation.
func (m Model) Unused() []string {
	c, err := m.compile(Request{})
	if err != nil {
		return nil
	}
	var unused []string
	for i, name := range m.Parameters {
		if !c.Uses(i) {
			unused = append(unused, name)
		}
	}
	return unused
}

// NewQuantities returns the derived quantities, or nil if there are none.
func (m Model) NewQuantities() (sampler.Quantities, error) {
	if len(m.Derived) == 0 {
		return nil, nil
	}
	q, err := m.fixedDesign().Derived(m.Derived)
	if err != nil {
		return nil, err
	}
	return q, nil
}

// NewConstraint returns the constraints as one, or nil if there are none.
func (m Model) NewConstraint() (sampler.Constraint, error) {
	if len(m.Constraints) == 0 {
		return nil, nil
	}
	q, err := m.fixedDesign().Constraints(m.Constraints, m.Derived)
	if err != nil {
		return nil, err
	}
	return q, nil
}
