package problem

import (
	"math"

	"abcdb/simulators"
)

// describe puts one of the problem's models in the terms of package simulators.
func (p *Problem) describe(m Model) simulators.Model {
	described := simulators.Model{
		Spec: p.spec(m), Parameters: p.Names(), Data: p.Data(),
		Noise: definitions(m.Noise), Derived: definitions(p.Quantities), Constraints: p.Constraints,
	}
	for _, c := range m.Constants {
		described.Constants = append(described.Constants, simulators.Constant(c))
	}
	for _, c := range p.Conditions {
		own := simulators.Condition{Name: c.Name, Overrides: definitions(c.Overrides), Start: c.Start}
		if c.Equilibrates {
			own.Start = new(math.Inf(-1))
		}
		for _, period := range c.Periods {
			own.Periods = append(own.Periods, simulators.Period{Start: period.Start, Changes: definitions(period.Changes)})
		}
		described.Conditions = append(described.Conditions, own)
	}
	return described
}

func (p *Problem) spec(m Model) simulators.Spec {
	switch m.Kind {
	case Command:
		return simulators.ExternalSpec{
			Command: m.Command, Protocol: m.Protocol, Dir: p.Dir, Timeout: m.Timeout, Parameters: p.externalParameters(),
			Returns: m.Returns, PrivateFolder: m.PrivateFolder, ByPosition: m.Columns == byPosition,
		}
	case Builtin:
		return simulators.BuiltinSpec{Name: m.Builtin, Step: m.Step, Solver: m.Solver}
	case Equations, SBML:
		spec := simulators.EquationSpec{
			Initial: definitions(m.Initial), ODE: definitions(m.ODE), Diffusion: definitions(m.Diffusion), Observe: definitions(m.Observe),
			Reactions: m.Reactions, Solver: m.Solver, Step: m.Step, RTol: m.RTol, ATol: m.ATol, MaxSteps: m.MaxSteps, T0: m.T0,
			Measurements: measurementsOf(m.Measurements, p.Data()), Reassign: m.Reassign,
		}
		for _, e := range m.Events {
			spec.Events = append(spec.Events, simulators.Event{When: e.When, At: e.At, Delay: e.Delay, Priority: e.Priority, Set: definitions(e.Set)})
		}
		if m.SBML != nil {
			spec.SBML = m.SBML.model
		}
		return spec
	}
	return nil
}

func (p *Problem) externalParameters() []simulators.ExternalParameter {
	parameters := make([]simulators.ExternalParameter, len(p.Parameters))
	for i, parameter := range p.Parameters {
		parameters[i] = simulators.ExternalParameter{Name: parameter.Name, Integer: parameter.Prior.Integer()}
	}
	return parameters
}

func definitions(stored []Definition) []simulators.Definition {
	var converted []simulators.Definition
	for _, d := range stored {
		converted = append(converted, simulators.Definition(d))
	}
	return converted
}
