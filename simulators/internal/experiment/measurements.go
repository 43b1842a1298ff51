package experiment

import (
	"math"

	"abcdb/internal/base/badinput"
	"abcdb/simulators/internal/formula"
)

// A Measurement says how one value of the data arises, where that differs from
// row to row. Its Expression is empty where the data have a gap.
type Measurement struct{ Place, Expression string }

// MeasuredEntries compiles an entry for each of the experiment's values, given
// a measurement for each of the data's.
func (e *Experiment) MeasuredEntries(p *formula.Program, measurements []Measurement) ([]*Entry, error) {
	if len(measurements) != len(e.layout.Values) {
		return nil, badinput.Errorf("%s: %d values have %d measurements", badinput.Key("model.observed"), len(e.layout.Values), len(measurements))
	}
	var entries []*Entry
	compiled := map[string]*Entry{}
	for i, row := range e.Rows {
		for column := range e.layout.Columns {
			index := row*len(e.layout.Columns) + column
			m := measurements[index]
			if m.Expression == "" && math.IsNaN(e.layout.Values[index]) {
				continue
			}
			if compiled[m.Expression] == nil {
				var err error
				if compiled[m.Expression], err = NewEntry(p, formula.Observation, column, formula.Source{Key: badinput.Elsewhere(m.Place), Text: m.Expression}); err != nil {
					return nil, err
				}
			}
			entry := *compiled[m.Expression]
			entry.column = column
			entry.key = badinput.Elsewhere(m.Place)
			entry.row = new(i)
			entries = append(entries, &entry)
		}
	}
	return entries, nil
}
