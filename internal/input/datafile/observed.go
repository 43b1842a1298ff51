package datafile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/suggest"
	"abcdb/internal/base/tabular"
	"abcdb/sampler/dataset"
)

// observed reads the cells by the roles of their columns.
func (t *table) observed(o Options) (data Data, err error) {
	r, err := t.assignRoles(o)
	if err != nil {
		return data, err
	}
	if n := len(r.data) * len(t.rows); n > maxValues {
		return data, fmt.Errorf("the file has %d values, more than the limit of %d", n, maxValues)
	}
	if data.Table, err = t.readNumbers(r, o); err != nil {
		return data, err
	}
	if r.condition != none {
		data.ConditionColumn = t.names[r.condition]
		if data.Conditions, err = t.labels(r.condition, "condition", o.Conditions); err != nil {
			return data, err
		}
		t.warnOfSlip(data.Conditions, o.Conditions)
	}
	if r.variable != none {
		variables, err := t.labels(r.variable, "variable", o.Variables)
		if err != nil {
			return data, err
		}
		if i := slices.IndexFunc(variables, func(v string) bool { return o.Variables != nil && !slices.Contains(o.Variables, v) }); i >= 0 {
			return data, lineError(t.rows[i].line, "the model does not give the variable %s; add it to [model.observe], or did you mean %q?",
				quote(variables[i]), suggest.Nearest(variables[i], o.Variables))
		}
		data.VariableColumn, data.ValueColumn = t.names[r.variable], data.Columns[0]
		if data.Table, _, err = tabular.Pivot(data.Table, variables, maxValues); err != nil {
			return data, err
		}
	}
	// The top row of a file with several series need not be its first day.
	if !data.Origin.IsZero() && (r.condition != none || r.variable != none) {
		earliest := slices.Min(data.Times)
		data.Origin = tabular.Date(data.Origin, earliest)
		floats.AddConst(-earliest, data.Times)
	}
	if !slices.ContainsFunc(data.Values, func(v float64) bool { return !math.IsNaN(v) }) {
		return data, errors.New("every observation is missing")
	}
	return data, nil
}

// readNumbers reads the times, the covariates and the data, row by row.
func (t *table) readNumbers(r roles, o Options) (data dataset.Table, err error) {
	if err := t.checkGaps(r); err != nil {
		return data, err
	}
	numeric := slices.Concat(r.data, r.covariates)
	if r.time != none {
		data.TimeColumn = t.names[r.time]
		if err := t.checkWeeks(r.time); err != nil {
			return data, err
		}
		if !t.holdsDates(r.time) {
			numeric = append(numeric, r.time)
		} else if data.Origin, data.Times, err = t.days(r.time, o.DateOrder); err != nil {
			return data, err
		}
	}
	values, err := t.numbers(numeric, o.Decimal)
	if err != nil {
		return data, err
	}
	columnOf := func(column int) []float64 {
		at := slices.Index(numeric, column)
		picked := make([]float64, len(t.rows))
		for i := range picked {
			picked[i] = values[i*len(numeric)+at]
		}
		return picked
	}
	for _, column := range r.data {
		data.Columns = append(data.Columns, t.names[column])
	}
	for i, row := range t.rows {
		data.Values = append(data.Values, values[i*len(numeric):][:len(r.data)]...)
		data.Lines = append(data.Lines, slices.Repeat([]int{row.line}, len(r.data))...)
	}
	for _, column := range r.covariates {
		data.Covariates = append(data.Covariates, dataset.Covariate{Name: t.names[column], Values: columnOf(column)})
	}
	if slices.Contains(numeric, r.time) {
		data.Times = columnOf(r.time)
		if areSerialDates(data.TimeColumn, data.Times) {
			data.Origin = tabular.Date(time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC), data.Times[0])
			floats.AddConst(-data.Times[0], data.Times)
		}
	}
	return data, nil
}

func (t *table) checkGaps(r roles) error {
	for _, row := range t.rows {
		if r.time != none && isMissing(row.cells[r.time].text) {
			return lineError(row.line, "the time in column %s is missing", quote(t.names[r.time]))
		}
		for _, column := range r.covariates {
			if isMissing(row.cells[column].text) {
				return lineError(row.line, "the covariate %s has a gap; it needs a value in every row", quote(t.names[column]))
			}
		}
	}
	return nil
}
