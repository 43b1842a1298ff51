// Package experiment holds what every kind of model shares: its conditions and
// covariates, the rows that it gives, and how they are observed with noise.
package experiment

import (
	"maps"
	"math"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/sampler/dataset"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/formula"
)

// A Design is all that a simulator is built from.
type Design struct {
	description.Model
	description.Request
	Parameters []string
	Data       dataset.Table
}

// Inputs returns the names of the parameters, and then of the constants.
func (d Design) Inputs() []string {
	names := slices.Clone(d.Parameters)
	for _, c := range d.Constants {
		names = append(names, c.Name)
	}
	return names
}

// Layout returns the rows and columns of the output. All its values are
// missing, unless it is the data.
func (d Design) Layout() dataset.Table {
	layout := d.Data
	if !d.Reshaped() {
		return layout
	}
	rows := d.Data.Rows()
	if len(d.Times) > 0 {
		layout.Times, layout.Conditions, layout.Covariates = nil, nil, nil
		for _, c := range d.Data.Covariates {
			layout.Covariates = append(layout.Covariates, dataset.Covariate{Name: c.Name})
		}
		for _, g := range tabular.Groups(d.Data) {
			layout.Times = append(layout.Times, d.Times...)
			if len(d.Data.Conditions) > 0 {
				layout.Conditions = append(layout.Conditions, slices.Repeat([]string{g.Name}, len(d.Times))...)
			}
			for i, c := range d.Data.Covariates {
				line := series(numeric.Pick(d.Data.Times, g.Rows), numeric.Pick(c.Values, g.Rows))
				for _, t := range d.Times {
					layout.Covariates[i].Values = append(layout.Covariates[i].Values, line.At(t))
				}
			}
		}
		rows = len(layout.Times)
	}
	if len(d.Show) > 0 {
		layout.Columns = d.Show
	}
	layout.Values = slices.Repeat([]float64{math.NaN()}, rows*len(layout.Columns))
	layout.Lines = nil
	return layout
}

// series takes the mean of the rows at each time. Without times, all are at 0.
func series(times, values []float64) formula.Series {
	type mean struct{ value, rows float64 }
	means := map[float64]mean{}
	for i, v := range values {
		t := 0.0
		if len(times) > 0 {
			t = times[i]
		}
		m := means[t]
		means[t] = mean{m.value + (v-m.value)/(m.rows+1), m.rows + 1}
	}
	s := formula.Series{Times: slices.Sorted(maps.Keys(means))}
	for _, t := range s.Times {
		s.Values = append(s.Values, means[t].value)
	}
	return s
}
