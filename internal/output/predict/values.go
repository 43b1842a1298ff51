package predict

import (
	"math"
	"slices"
	"time"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/internal/output/posterior"
	"abcdb/internal/output/table"
	"abcdb/sampler/dataset"
)

// A Value is one place of an output, with the observation there or NaN.
type Value struct {
	Index               int
	Condition, Variable string
	// Time is NaN if the data have no times.
	Time, Observed float64
}

// Observations are the data of a problem.
type Observations interface {
	Data() dataset.Table
	// IsLong reports whether each row of their file measured one variable.
	IsLong() bool
}

// Values lists what a plan predicts in that layout. Of long data, those are only
// the variables that each row measured.
func (p Plan) Values(layout dataset.Table, observed Observations) []Value {
	all, reshaped := valuesOf(layout), p.Reshaped()
	switch {
	case !reshaped && observed.IsLong():
		return slices.DeleteFunc(all, func(v Value) bool { return math.IsNaN(v.Observed) })
	case reshaped && len(p.Show) == 0:
		addObserved(all, valuesOf(observed.Data()))
	}
	return all
}

func valuesOf(t dataset.Table) []Value {
	all := make([]Value, len(t.Values))
	for i, observed := range t.Values {
		row := i / len(t.Columns)
		all[i] = Value{Index: i, Variable: t.Columns[i%len(t.Columns)], Time: math.NaN(), Observed: observed}
		if t.Times != nil {
			all[i].Time = t.Times[row]
		}
		if t.Conditions != nil {
			all[i].Condition = t.Conditions[row]
		}
	}
	return all
}

// addObserved fills in the places at which exactly one value was observed.
func addObserved(asked, data []Value) {
	place := func(v Value) Value { return Value{Condition: v.Condition, Variable: v.Variable, Time: v.Time} }
	found := map[Value][]float64{}
	for _, v := range data {
		if !math.IsNaN(v.Observed) {
			found[place(v)] = append(found[place(v)], v.Observed)
		}
	}
	for i, v := range asked {
		if observed := found[place(v)]; len(observed) == 1 {
			asked[i].Observed = observed[0]
		}
	}
}

// Columns name the cells of [Rows].
var Columns = []string{"condition", "time", "variable", "observed", "q5", "q25", "median", "q75", "q95"}

// Rows has one for each value. With an origin, the times are dates.
func Rows(values []Value, outputs [][]float64, origin time.Time) [][]table.Cell {
	layout := time.DateOnly
	if !origin.IsZero() && slices.ContainsFunc(values, func(v Value) bool { return tabular.Date(origin, v.Time).Format(time.TimeOnly) != "00:00:00" }) {
		layout = time.DateTime
	}
	rows := make([][]table.Cell, len(values))
	for i, v := range values {
		when := table.Float(v.Time)
		if !origin.IsZero() {
			when = table.Text(tabular.Date(origin, v.Time).Format(layout))
		}
		band := posterior.Of(numeric.Column(outputs, v.Index)).Band()
		rows[i] = append([]table.Cell{table.OptionalText(v.Condition), when, table.Text(v.Variable), table.Float(v.Observed)}, table.Floats(band[:]...)...)
	}
	return rows
}
