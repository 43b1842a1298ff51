package experiment

import (
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/formula"
)

// Program starts that of the experiment's expressions, with its covariates. The
// constants and the parameters have yet to get their values under its condition.
func (e *Experiment) Program(states []string) *formula.Program {
	p := formula.NewProgram(states, e.design.Parameters)
	for _, c := range e.design.Constants {
		p.Constant(c.Name, c.Value)
	}
	for _, c := range e.design.Data.Covariates {
		if values := numeric.Pick(c.Values, e.dataRows); varies(values) {
			p.Covariate(covariateName(c.Name), series(e.Observed, values))
		} else {
			p.Constant(covariateName(c.Name), values[0])
		}
	}
	return p
}

func (e *Experiment) source(override description.Definition) formula.Source {
	return formula.Source{Key: badinput.Key("conditions", e.condition.Name, override.Name), Text: override.Expression}
}

// Redefine gives the constants and the parameters their values under the condition.
func (e *Experiment) Redefine(p *formula.Program) error {
	var names []string
	var sources []formula.Source
	inputs := e.design.Inputs()
	for _, o := range e.condition.Overrides {
		if slices.Contains(inputs, o.Name) {
			names, sources = append(names, o.Name), append(sources, e.source(o))
		}
	}
	return p.Define(names, sources)
}

// InitialValues returns the condition's other overrides, which must be of the
// given states.
func (e *Experiment) InitialValues(states []string) (map[string]formula.Source, error) {
	initial, inputs := map[string]formula.Source{}, e.design.Inputs()
	for _, o := range e.condition.Overrides {
		switch {
		case slices.Contains(inputs, o.Name):
		case slices.Contains(states, o.Name):
			initial[o.Name] = e.source(o)
		default:
			known := slices.Concat(inputs[len(e.design.Parameters):], states, e.design.Parameters)
			return nil, badinput.Errorf("%s: %w", e.source(o).Key, suggest.Unknown("constant or state", o.Name, known))
		}
	}
	return initial, nil
}
