package equations

import (
	"maps"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/suggest"
	"abcdb/simulators/internal/experiment"
	"abcdb/simulators/internal/formula"
	"abcdb/simulators/internal/solve"
)

// A System is the equations of one experiment, whether they were written in the
// problem file or imported.
type System struct {
	// The last Held of the states have no rate: only assignments change them.
	States []State
	Held   int
	Rules  []formula.Rule
	// Reactions, if not nil, happen at random and replace the states' rates.
	Reactions []Reaction
	Events    []SystemEvent
	// Uncovered lists the parameters and constants that give only the initial
	// value of the state of their name. [Input] refers to those.
	Uncovered []string
}

// A State is a variable of a [System].
type State struct {
	// Symbol is the name that is assigned to. It differs if IsAmount.
	Name, Symbol string
	// Noise and Past, the value before the start, may be zero.
	Initial, Rate, Noise, Past formula.Source
	// Volume, if not nil, makes the symbol a concentration that a change of size
	// affects. IsAmount says that the state is the symbol times the volume.
	Volume   *formula.Node
	IsAmount bool
}

// A Reaction is one of a network, with its propensity.
type Reaction struct {
	solve.Reaction
	Rate formula.Source
}

// Add makes a state a reactant or a product.
func (r *Reaction) Add(species int, count float64, consumed bool) {
	if consumed {
		r.Reactants, count = addTerm(r.Reactants, species, count), -count
	}
	r.Changes = addTerm(r.Changes, species, count)
}

// A SystemEvent is a [solve.Event] before it is compiled.
type SystemEvent struct {
	Name string
	// Delay and Priority may be zero.
	Trigger, Delay, Priority formula.Source
	Assignments
	Late, Cancellable, InitiallyTrue, Forbidden bool
}

// Assignments give each of the Targets one of the Values.
type Assignments struct {
	Targets []string
	Values  []formula.Source
}

// Imported is a model from a file of another format.
type Imported interface {
	// Names lists what the problem file can give a value.
	Names() []string
	System(Variant) (*System, error)
}

// A Variant says how an experiment departs from an imported model.
type Variant struct {
	// Inputs names the parameters, constants and covariates. They replace the
	// model's values of the same names, as do Values.
	Inputs []string
	Values map[string]formula.Source
	// Changed names what the problem's own events and periods assign to.
	Changed []string
	// Stochastic asks for reactions in place of rates. Reassign is as in [description.Model].
	Stochastic, Reassign bool
}

// Input is the value of one of a system's Uncovered names.
func Input(name string) *formula.Node { return formula.Name("the given " + name) }

func (m *model) importedSystem(design experiment.Design, imported Imported) (*System, error) {
	if len(design.ODE)+len(design.Diffusion)+len(design.Reactions) > 0 {
		return nil, badinput.Errorf("%s replaces %s, %s and %s: give one or the other", badinput.Key("model.sbml"), badinput.Key("model.ode"), badinput.Key("model.diffusion"), badinput.Key("model.reactions"))
	}
	inputs := experiment.Meanings{formula.Time: "the time"}
	if err := design.Claim(inputs); err != nil {
		return nil, err
	}
	delete(inputs, formula.Time)
	names := imported.Names()
	v := Variant{
		Inputs: slices.Collect(maps.Keys(inputs)), Values: map[string]formula.Source{},
		Stochastic: design.Solver == gillespie || design.Solver == langevin, Reassign: design.Reassign,
	}
	for _, d := range design.Initial {
		if !slices.Contains(names, d.Name) {
			return nil, badinput.Errorf("%s: %w", key("initial", d.Name), suggest.Unknown("id", d.Name, names))
		}
		if meaning := inputs[d.Name]; meaning != "" {
			return nil, badinput.Errorf("%s: %s is %s, which already gives it its value", key("initial", d.Name), d.Name, meaning)
		}
		v.Values[d.Name] = formula.Source{Key: key("initial", d.Name), Text: d.Expression}
	}
	overrides, err := m.InitialValues(names)
	if err != nil {
		return nil, err
	}
	maps.Copy(v.Values, overrides)
	for _, e := range design.Events {
		v.Changed = append(v.Changed, experiment.Names(e.Set)...)
	}
	for _, p := range m.Periods() {
		v.Changed = append(v.Changed, experiment.Names(p.Changes)...)
	}
	return imported.System(v)
}
