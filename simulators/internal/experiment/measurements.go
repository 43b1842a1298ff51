package experiment

import (
	"math"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/formula"
)

// shareMeasurements gives each experiment those of its rows of the data.
func (d Design) shareMeasurements(experiments []*Experiment) error {
	if len(d.Measurements) == 0 || d.Reshaped() {
		return nil
	}
	owners := make([]*Experiment, d.Data.Rows())
	for _, e := range experiments {
		for _, row := range e.dataRows {
			owners[row] = e
		}
	}
	covered := make([]bool, len(d.Data.Values))
	for _, m := range slices.SortedFunc(slices.Values(d.Measurements), func(a, b description.Measurement) int { return a.Cell - b.Cell }) {
		if m.Cell < 0 || m.Cell >= len(covered) || covered[m.Cell] {
			return badinput.Errorf("%s: %d values have %d measurements, and none is left for %s", badinput.Key("model.observed"), len(covered), len(d.Measurements), m.Place)
		}
		covered[m.Cell] = true
		if m.Expression != "" || !math.IsNaN(d.Data.Values[m.Cell]) {
			e := owners[m.Cell/len(d.Data.Columns)]
			e.measurements = append(e.measurements, m)
		}
	}
	for cell, v := range d.Data.Values {
		if !covered[cell] && !math.IsNaN(v) {
			return badinput.Errorf("%s: a value in %s has no measurement", badinput.Key("model.observed"), place(&d.Data, cell))
		}
	}
	return nil
}

// MeasuredEntries compiles an entry for each of the experiment's measurements.
func (e *Experiment) MeasuredEntries(p *formula.Program) (entries []*Entry, err error) {
	compiled := map[string]*Entry{}
	for _, m := range e.measurements {
		row, _ := slices.BinarySearch(e.Rows, m.Cell/len(e.layout.Columns))
		column := m.Cell % len(e.layout.Columns)
		if compiled[m.Expression] == nil {
			if compiled[m.Expression], err = NewEntry(p, formula.Observation, column, formula.Source{Key: badinput.Elsewhere(m.Place), Text: m.Expression}); err != nil {
				return nil, err
			}
		}
		entry := *compiled[m.Expression]
		entry.column, entry.key, entry.row = column, badinput.Elsewhere(m.Place), &row
		entries = append(entries, &entry)
	}
	return entries, nil
}
