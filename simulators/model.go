package simulators

import (
	"abcdb/internal/base/badinput"
	"abcdb/sampler"
	"abcdb/simulators/internal/experiment"
)

type (
	// A Definition gives its Name an Expression.
	Definition = experiment.Definition
	// A Constant gives its Name a Value.
	Constant = experiment.Constant
	// A Condition is an experiment of the data, by its Name. Its Overrides give
	// constants, parameters and initial values other expressions.
	Condition = experiment.Condition
	// A Request says what a simulator gives: with Likelihood, that of the data
	// too; with Noiseless, the values before noise; with Times, other rows than the
	// data's; and with Show, expressions of the states in place of their columns.
	// The zero value asks for noisy data in the layout of the observed data.
	Request = experiment.Request
)

// A Spec is an [EquationSpec], a [BuiltinSpec] or an [ExternalSpec].
type Spec interface {
	compile(design experiment.Design, noise []Definition) (compiled, error)
}

// compiled is a model that has been checked, and has started nothing.
type compiled interface {
	CheckLikelihood() error
	Uses(parameter int) bool
	NewSimulator() (sampler.Simulator, error)
}

// A Model is a Spec with all that the kinds of models share. Its errors begin
// with the key of the problem file that is at fault.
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
	return experiment.Design{Parameters: m.Parameters, Constants: m.Constants, Conditions: m.Conditions, Data: m.Data, Request: r}
}

func (m Model) compile(r Request) (compiled, error) {
	if m.Spec == nil {
		return nil, badinput.Errorf("the problem has no simulator: give %s, %s or equations", badinput.Key("model.command"), badinput.Key("model.builtin"))
	}
	return m.Spec.compile(m.design(r), m.Noise)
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
	q, err := m.design(Request{}).Derived(m.Derived)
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
	q, err := m.design(Request{}).Constraints(m.Constraints, m.Derived)
	if err != nil {
		return nil, err
	}
	return q, nil
}
