package equations

import (
	"abcdb/internal/base/numeric"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/experiment"
	"abcdb/simulators/internal/formula"
)

// A model is a design that is compiled for one experiment. It does not change once
// it is built.
type model struct {
	*experiment.Experiment
	system  *System
	states  []string
	program *formula.Program
	initial *formula.Block
	// Either rates is set, or drift and perhaps noise.
	rates, drift, noise *formula.Block
	jumps               *jumps
	// entries has one for each column of the output, or for each measurement.
	entries []*experiment.Entry
	method  method
}

func compile(design experiment.Design, imported Imported, e *experiment.Experiment) (_ *model, err error) {
	m := &model{Experiment: e}
	if imported != nil {
		m.system, err = m.importedSystem(design, imported)
	} else {
		m.system, err = m.writtenSystem(design)
	}
	if err != nil {
		return nil, err
	}
	if err := m.startProgram(); err != nil {
		return nil, err
	}
	if m.initial, err = m.compileStates(formula.Initial, func(s State) formula.Source { return s.Initial }); err != nil {
		return nil, err
	}
	if err := m.compileDynamics(design.Model); err != nil {
		return nil, err
	}
	if err := m.compileJumps(design.Model); err != nil {
		return nil, err
	}
	return m, m.compileObservations(design)
}

func (m *model) startProgram() error {
	for _, s := range m.system.States {
		m.states = append(m.states, s.Name)
	}
	m.program = m.Program(m.states)
	m.program.AddRules(m.system.Rules)
	for i, s := range m.system.States {
		if !s.Past.Key.IsZero() {
			m.program.SetPast(i, s.Past)
		}
	}
	if err := m.Redefine(m.program); err != nil {
		return err
	}
	for _, name := range m.system.Uncovered {
		m.program.Rename(name, Input(name).Text)
	}
	return nil
}

func (m *model) compileStates(role formula.Role, of func(State) formula.Source) (*formula.Block, error) {
	sources := numeric.Map(m.system.States, func(s State) formula.Source { return orZero(of(s)) })
	return m.program.Compile(role, sources...)
}

func (m *model) compileDynamics(spec description.Model) (err error) {
	if reactions := m.system.Reactions; reactions != nil {
		rates := numeric.Map(reactions, func(r Reaction) formula.Source { return r.Rate })
		if m.rates, err = m.program.Compile(formula.Propensity, rates...); err != nil || spec.SBML != nil {
			return err
		}
		return m.checkRates()
	}
	m.drift, err = m.compileStates(formula.Differential, func(s State) formula.Source { return s.Rate })
	if err == nil && len(spec.Diffusion) > 0 {
		m.noise, err = m.compileStates(formula.Differential, func(s State) formula.Source { return s.Noise })
	}
	return err
}

func (m *model) compileObservations(design experiment.Design) (err error) {
	if len(design.Measurements) > 0 && !design.Reshaped() {
		m.entries, err = m.MeasuredEntries(m.program)
		return err
	}
	sources := design.Shown()
	if len(sources) == 0 {
		if sources, err = experiment.ByColumn("model.observe", design.Observe, design.Data.Columns, true); err != nil {
			return err
		}
	}
	m.entries = make([]*experiment.Entry, len(sources))
	for column, source := range sources {
		if m.entries[column], err = experiment.NewEntry(m.program, formula.Observation, column, source); err != nil {
			return err
		}
	}
	return nil
}
