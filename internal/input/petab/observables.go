package petab

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"abcdb/internal/base/suggest"
)

// An observable is a row of an observable table.
type observable struct {
	row
	id string
	// family is "normal" or "laplace", on the scale with this natural logarithm of
	// its base; 0 is the linear one.
	family  string
	logBase float64
	// placeholders has their names by kind.
	placeholders map[string][]string
}

var placeholderKinds = []string{"observable", "noise"}

func (r *reader) readObservables(rows []row) error {
	r.observables, r.formulaWords = map[string]*observable{}, map[string]bool{}
	for _, row := range rows {
		id, err := row.id("observableId")
		if err != nil {
			return err
		}
		if r.observables[id] != nil {
			return row.errorf("the observable %s is given twice", id)
		}
		o := &observable{row: row, id: id, placeholders: map[string][]string{}}
		if err := o.readNoise(); err != nil {
			return row.errorf("%w", err)
		}
		words := map[string]bool{}
		for _, word := range token.FindAllString(row.get("observableFormula")+" "+row.get("noiseFormula"), -1) {
			words[word], r.formulaWords[word] = true, true
		}
		for _, kind := range placeholderKinds {
			if o.placeholders[kind] = row.list(kind + "Placeholders"); o.placeholders[kind] == nil {
				o.placeholders[kind] = o.numberedPlaceholders(kind, words)
			}
		}
		r.observables[id] = o
	}
	return nil
}

// readNoise reads version 1's two columns, or version 2's "log-normal".
func (o *observable) readNoise() error {
	written := cmp.Or(o.get("noiseDistribution"), "normal")
	scale, family, joined := strings.Cut(written, "-")
	if !joined {
		scale = cmp.Or(o.get("observableTransformation"), "lin")
		family = written
	}
	if family != "normal" && family != "laplace" {
		return suggest.Unknown("noiseDistribution", written, []string{"normal", "laplace", "log-normal", "log-laplace"})
	}
	logBase, known := logBases[scale]
	if !known {
		return suggest.Unknown("observableTransformation", scale, keys(logBases))
	}
	o.family, o.logBase = family, logBase
	return nil
}

// numberedPlaceholders finds those that are known by their names, as in version 1.
func (o *observable) numberedPlaceholders(kind string, words map[string]bool) (names []string) {
	for {
		name := kind + "Parameter" + strconv.Itoa(len(names)+1) + "_" + o.id
		if !words[name] {
			return names
		}
		names = append(names, name)
	}
}

// distribution returns the noise of a measurement of an observable.
func (s *setting) distribution(o *observable, measurement row) (string, error) {
	for _, kind := range placeholderKinds {
		names := o.placeholders[kind]
		values := measurement.list(kind + "Parameters")
		if len(names) != len(values) {
			return "", measurement.errorf("%sParameters has %d values, but the observable %s has %d such placeholders", kind, len(values), o.id, len(names))
		}
		for i, name := range names {
			text, err := translate(values[i], s.lookUp)
			if err != nil {
				return "", measurement.errorf("%sParameters: %w", kind, err)
			}
			s.known[name] = text
		}
	}
	value, err := s.value(o)
	if err != nil {
		return "", o.errorf("observableFormula of %s: %w", o.id, err)
	}
	scale, err := translate(o.get("noiseFormula"), s.lookUp)
	if err != nil {
		return "", o.errorf("noiseFormula of %s: %w", o.id, err)
	}
	switch o.logBase {
	case 0:
		return fmt.Sprintf("%s(%s, %s)", o.family, value, scale), nil
	case 1:
		return fmt.Sprintf("log%s(log(%s), %s)", o.family, value, scale), nil
	}
	return fmt.Sprintf("log%s(log(%s), %s * %v)", o.family, value, scale, o.logBase), nil
}
