package equations

import (
	"cmp"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/suggest"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/experiment"
	"abcdb/simulators/internal/formula"
)

// written holds equations as the problem file gives them.
type written struct {
	description.Model
	// Without reactions, it has only the states and their places.
	network
}

// key is that of an entry in one of the model's tables.
func key(table, name string) badinput.Place { return badinput.Key("model."+table, name) }

func (m *model) writtenSystem(design experiment.Design) (*System, error) {
	w := written{Model: design.Model}
	if err := w.findStates(); err != nil {
		return nil, err
	}
	if err := w.checkNames(design); err != nil {
		return nil, err
	}
	overrides, err := m.InitialValues(w.species)
	if err != nil {
		return nil, err
	}
	if err := w.checkInitial(overrides); err != nil {
		return nil, err
	}
	initial, badInitial := w.byState("initial", w.Initial)
	rates, badRate := w.byState("ode", w.ODE)
	noise, badNoise := w.byState("diffusion", w.Diffusion)
	if err := cmp.Or(badInitial, badRate, badNoise); err != nil {
		return nil, err
	}
	system := &System{Reactions: w.reactions}
	for i, name := range w.species {
		system.States = append(system.States, State{Name: name, Symbol: name, Initial: cmp.Or(overrides[name], initial[i]), Rate: rates[i], Noise: noise[i]})
	}
	return system, nil
}

func (w *written) findStates() (err error) {
	switch {
	case len(w.Reactions) > 0 && len(w.ODE)+len(w.Diffusion) > 0:
		return badinput.Errorf("%s replaces %s and %s: give one or the other", badinput.Key("model.reactions"), badinput.Key("model.ode"), badinput.Key("model.diffusion"))
	case len(w.Reactions) > 0:
		w.network, err = parseReactions(w.Reactions)
		return err
	case len(w.ODE) == 0:
		return badinput.Errorf("the model has no equations: give %s, %s or %s", badinput.Key("model.ode"), badinput.Key("model.reactions"), badinput.Key("model.sbml"))
	}
	for _, d := range w.ODE {
		w.species, w.mentions = append(w.species, d.Name), append(w.mentions, key("ode", d.Name))
	}
	return nil
}

func (w *written) checkNames(design experiment.Design) error {
	meanings := experiment.Meanings{formula.Time: "the time"}
	if err := design.Claim(meanings); err != nil {
		return err
	}
	for i, name := range w.species {
		if err := meanings.Claim(w.mentions[i], name, "a state"); err != nil {
			return err
		}
	}
	return nil
}

// byState orders a table by state. A state that it leaves out gets no source.
func (w *written) byState(table string, definitions []description.Definition) ([]formula.Source, error) {
	sources := make([]formula.Source, len(w.species))
	for _, d := range definitions {
		state := slices.Index(w.species, d.Name)
		if state < 0 {
			return nil, badinput.Errorf("%s: %w", key(table, d.Name), suggest.Unknown("state", d.Name, w.species))
		}
		if !sources[state].Key.IsZero() {
			return nil, badinput.Errorf("%s is given twice", key(table, d.Name))
		}
		sources[state] = formula.Source{Key: key(table, d.Name), Text: d.Expression}
	}
	return sources, nil
}

func (w *written) checkInitial(overrides map[string]formula.Source) error {
	given := experiment.Names(w.Initial)
	for i, name := range w.species {
		if _, overridden := overrides[name]; overridden || slices.Contains(given, name) {
			continue
		}
		// A misspelt species in a reaction looks like a new one.
		err := badinput.Errorf("%s: the state %s has no initial value; add %s", w.mentions[i], name, key("initial", name))
		spare := slices.DeleteFunc(slices.Clone(given), func(g string) bool { return slices.Contains(w.species, g) })
		if len(spare) > 0 {
			err = badinput.Errorf("%w, or did you mean it by %s?", err, key("initial", suggest.Nearest(name, spare)))
		} else if w.reactions != nil && len(given) > 0 {
			err = badinput.Errorf("%w, or did you mean %q?", err, suggest.Nearest(name, given))
		}
		return err
	}
	return nil
}
