package equations

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"abcdb/internal/suggest"
	"abcdb/simulators/internal/experiment"
	"abcdb/simulators/internal/formula"
)

// A model is a Spec that is compiled for one experiment. It does not change once
// it is built.
type model struct {
	*experiment.Experiment
	states  []string
	program *formula.Program
	initial *formula.Block
	// initialKeys says where each initial value was written.
	initialKeys []string
	// Either network and rates are set, or drift and perhaps noise.
	network             *network
	rates, drift, noise *formula.Block
	// entries has one for each column of the output.
	entries []*experiment.Entry
	method  method
}

func compile(spec Spec, design experiment.Design, e *experiment.Experiment) (_ *model, err error) {
	m := &model{Experiment: e}
	if err := m.findStates(spec); err != nil {
		return nil, err
	}
	if err := m.checkNames(design); err != nil {
		return nil, err
	}
	var overrides map[string]formula.Source
	if m.program, overrides, err = e.NewProgram(m.states); err != nil {
		return nil, err
	}
	if err := m.compileInitial(spec.Initial, overrides); err != nil {
		return nil, err
	}
	if err := m.compileDynamics(spec); err != nil {
		return nil, err
	}
	return m, m.compileObservations(spec.Observe, design)
}

// key is that of an entry in one of the model's tables.
func key(table, name string) string { return experiment.Key("model."+table, name) }

func (m *model) findStates(spec Spec) (err error) {
	switch {
	case len(spec.Reactions) > 0 && len(spec.ODE)+len(spec.Diffusion) > 0:
		return errors.New("model.reactions replaces model.ode and model.diffusion: give one or the other")
	case len(spec.Reactions) > 0:
		if m.network, err = parseReactions(spec.Reactions); err == nil {
			m.states = m.network.species
		}
		return err
	case len(spec.ODE) == 0:
		return errors.New("the model has no equations: give model.ode or model.reactions")
	}
	m.states = experiment.Names(spec.ODE)
	return nil
}

// stateKey says where a state is declared.
func (m *model) stateKey(state int) string {
	if m.network == nil {
		return key("ode", m.states[state])
	}
	first := m.network.mentions[state]
	return fmt.Sprintf("%s, column %d", first.source.Key, first.at+1)
}

func (m *model) checkNames(design experiment.Design) error {
	meanings := experiment.Meanings{formula.Time: "the time"}
	if err := design.Claim(meanings); err != nil {
		return err
	}
	for i, name := range m.states {
		if err := meanings.Claim(m.stateKey(i), name, "a state"); err != nil {
			return err
		}
	}
	return nil
}

// byState orders a table by state. A state that it leaves out gets the
// expression 0.
func (m *model) byState(table string, definitions []Definition) ([]formula.Source, error) {
	sources := slices.Repeat([]formula.Source{{Text: "0"}}, len(m.states))
	for _, d := range definitions {
		state := slices.Index(m.states, d.Name)
		if state < 0 {
			return nil, fmt.Errorf("%s: %w", key(table, d.Name), suggest.Unknown("state", d.Name, m.states))
		}
		if sources[state].Key != "" {
			return nil, fmt.Errorf("%s is given twice", key(table, d.Name))
		}
		sources[state] = formula.Source{Key: key(table, d.Name), Text: d.Expression}
	}
	return sources, nil
}

func (m *model) compileTable(table string, definitions []Definition) (*formula.Block, error) {
	sources, err := m.byState(table, definitions)
	if err != nil {
		return nil, err
	}
	return m.program.Compile(formula.Differential, sources...)
}

func (m *model) compileInitial(definitions []Definition, overrides map[string]formula.Source) error {
	given := experiment.Names(definitions)
	for i, name := range m.states {
		if _, overridden := overrides[name]; overridden || slices.Contains(given, name) {
			continue
		}
		// A misspelt species in a reaction looks like a new one.
		hint := ""
		spare := slices.DeleteFunc(slices.Clone(given), func(g string) bool { return slices.Contains(m.states, g) })
		if len(spare) > 0 {
			hint = fmt.Sprintf(", or did you mean it by %s?", key("initial", suggest.Nearest(name, spare)))
		} else if m.network != nil && len(given) > 0 {
			hint = fmt.Sprintf(", or did you mean %q?", suggest.Nearest(name, given))
		}
		return fmt.Errorf("%s: the state %s has no initial value; add %s%s", m.stateKey(i), name, key("initial", name), hint)
	}
	sources, err := m.byState("initial", definitions)
	if err != nil {
		return err
	}
	for i, name := range m.states {
		sources[i] = cmp.Or(overrides[name], sources[i])
		m.initialKeys = append(m.initialKeys, sources[i].Key)
	}
	m.initial, err = m.program.Compile(formula.Initial, sources...)
	return err
}

func (m *model) compileDynamics(spec Spec) (err error) {
	if m.network != nil {
		if m.rates, err = m.program.Compile(formula.Propensity, m.network.rates...); err != nil {
			return err
		}
		return m.network.checkRates(m.rates)
	}
	m.drift, err = m.compileTable("ode", spec.ODE)
	if err == nil && len(spec.Diffusion) > 0 {
		m.noise, err = m.compileTable("diffusion", spec.Diffusion)
	}
	return err
}

func (m *model) compileObservations(definitions []Definition, design experiment.Design) (err error) {
	sources := design.Shown()
	if len(sources) == 0 {
		if sources, err = experiment.ByColumn("model.observe", definitions, design.Data.Columns, true); err != nil {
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
