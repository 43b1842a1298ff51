package petab

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"abcdb/internal/base/suggest"
	"abcdb/simulators/description"
)

// literals apply where the problem has no such id. Version 1 also has t and pi.
var literals = map[string]string{"time": "time()", "t": "time()", "true": "1", "false": "0", "inf": "(1 / 0)", "pi": "3.141592653589793"}

// global is the scope of the parameter table and the model.
func (r *reader) global(id string) (string, error) {
	if text, known := r.parameters[id]; known {
		return text, nil
	}
	if symbol, known := r.symbol(id); known {
		return symbol.ID, nil
	}
	if text, known := literals[id]; known {
		return text, nil
	}
	return "", fmt.Errorf("neither the model nor the parameter table has it: %w", suggest.Unknown("id", id, slices.Concat(keys(r.parameters), keys(r.symbols))))
}

// A setting is all that the formulas of one measurement may name.
type setting struct {
	*reader
	// known has the placeholders, what the conditions set outside the model, and
	// the observables that are written out already.
	known map[string]string
	// open lists the observables that are being written out.
	open []string
}

func (s *setting) copy() *setting { return &setting{reader: s.reader, known: maps.Clone(s.known)} }

func (s *setting) lookUp(id string) (string, error) {
	if text, known := s.known[id]; known {
		return text, nil
	}
	text, err := s.global(id)
	if o := s.observables[id]; err != nil && o != nil {
		return s.value(o)
	}
	return text, err
}

// value returns an observable before its noise.
func (s *setting) value(o *observable) (string, error) {
	if slices.Contains(s.open, o.id) {
		return "", fmt.Errorf("the observables form a cycle: %s, %s", strings.Join(s.open, ", "), o.id)
	}
	if len(s.open) == maxDepth {
		return "", fmt.Errorf("the observables refer to each other deeper than the limit of %d levels", maxDepth)
	}
	s.open = append(s.open, o.id)
	text, err := translate(o.get("observableFormula"), s.lookUp)
	s.open = s.open[:len(s.open)-1]
	if _, shadowed := s.symbol(o.id); !shadowed {
		s.known[o.id] = text
	}
	return text, err
}

// symbol returns what a PEtab id stands for in the model.
func (r *reader) symbol(id string) (description.Symbol, bool) {
	if modelID, mapped := r.modelIDs[id]; mapped {
		id = modelID
	}
	symbol, known := r.symbols[id]
	return symbol, known
}

// maxText bounds all formulas together, once they are written out.
const maxText = 64 << 20

// spend counts a formula that has been written out against the limit.
func (r *reader) spend(row row, text string) error {
	if r.text += len(text); r.text > maxText {
		return row.errorf("written out, the problem's formulas are longer than the limit of %d MiB", maxText>>20)
	}
	return nil
}
