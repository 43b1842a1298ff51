package simulators

import (
	"abcdb/internal/base/badinput"
	"abcdb/sampler"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/equations"
	"abcdb/simulators/internal/experiment"
)

// An EquationSpec is a model written as differential equations or as
// reactions. Its fields are the keys of a problem file's model table, which
// docs/equations.md describes along with the expressions.
type EquationSpec struct {
	// Constants join those of a [Model], but its derived quantities do not see them.
	Constants []Constant
	// Initial gives each state's value at T0, ODE its rate of change, Diffusion
	// its noise coefficient if it has one, and Observe each data column.
	Initial, ODE, Diffusion, Observe []Definition
	// Reactions, such as "S + I -> 2 I @ beta * S * I", replace ODE and Diffusion.
	Reactions []string
	// Solver is "auto", "rk45", "stiff", "rk4", "euler", "gillespie" or
	// "langevin". Empty means "gillespie" for reactions, "euler" with Diffusion,
	// "rk45" with a written delay, and otherwise "auto".
	Solver string
	// Step is the longest step; zero derives it from the observation times. RTol
	// and ATol are the tolerances of the first three; zero means 1e-6 and 1e-10.
	Step, RTol, ATol float64
	// MaxSteps bounds the steps or events of one simulation. Zero means about
	// 100,000 for the first three, and 10,000,000 for the others.
	MaxSteps int
	// T0 is the time of the initial state. Nil means the earliest observation.
	T0     *float64
	Events []Event

	// SBML replaces ODE, Diffusion and Reactions, and starts at 0 unless T0 is
	// given. Parameters, constants, conditions and Initial replace its values of
	// the same ids. Its reactions are an ODE unless Solver says otherwise.
	SBML *SBML
	// Reassign lets its parameters follow their initial assignments when a later
	// [Period] changes the parameters in those, as in version 1 of PEtab.
	Reassign bool
	// Measurements, if any, has one for each value of the data. Observe is then
	// needed only for other times than the data's.
	Measurements []Measurement
}

// A Measurement's Expression is an entry of Observe for one value of the data,
// or empty if that is missing. Place names it in messages.
type Measurement struct{ Place, Expression string }

// NewEquations compiles a model that is observed at the times of the data. The
// names in Observe are matched to the data's columns without regard to case or
// spaces. An error names the key of the problem file that is at fault.
func NewEquations(spec EquationSpec, parameters []string, data Observed) (sampler.Simulator, error) {
	return Model{Spec: spec, Parameters: parameters, Data: data}.NewSimulator(Request{})
}

func (spec EquationSpec) describe() description.Model {
	m := description.Model{
		Kind: description.Equations, Constants: spec.Constants,
		Initial: spec.Initial, ODE: spec.ODE, Diffusion: spec.Diffusion, Observe: spec.Observe, Reactions: spec.Reactions,
		Solver: spec.Solver, Step: spec.Step, RTol: spec.RTol, ATol: spec.ATol, MaxSteps: spec.MaxSteps, T0: spec.T0,
		Events: spec.Events, Reassign: spec.Reassign,
	}
	if spec.SBML != nil {
		m.Kind, m.SBML = description.SBML, &description.SBMLFile{Parsed: spec.SBML}
	}
	for cell, measured := range spec.Measurements {
		m.Measurements = append(m.Measurements, description.Measurement{Cell: cell, Place: measured.Place, Expression: measured.Expression})
	}
	return m
}

func compileEquations(design experiment.Design) (_ compiled, err error) {
	if len(design.Noise) > 0 {
		return nil, badinput.Errorf("%s is for commands and built-in models; equations have their noise in %s", badinput.Key("model.noise"), badinput.Key("model.observe"))
	}
	if design.SBML == nil {
		return equations.Compile(design, nil)
	}
	parsed, ok := design.SBML.Parsed.(*SBML)
	if !ok {
		if parsed, err = ReadSBML(design.SBML.File, design.SBML.Content()); err != nil {
			return nil, err
		}
	}
	return equations.Compile(design, parsed.model)
}
