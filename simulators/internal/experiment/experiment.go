package experiment

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
	"abcdb/internal/base/tabular"
	"abcdb/sampler/dataset"
	"abcdb/simulators/description"
)

// An Experiment is the part of a design under one condition. Without
// conditions there is one, which has no name.
type Experiment struct {
	// Group has its rows of the output, and Times their times if there are any.
	tabular.Group
	Times []float64
	// Observed holds the times of its rows of the data.
	Observed []float64

	design    *Design
	layout    *dataset.Table
	dataRows  []int
	condition description.Condition
	// measurements are those of its rows, in the order of their cells.
	measurements []description.Measurement
}

// Experiments checks the design and splits it by condition.
func (d Design) Experiments() ([]*Experiment, error) {
	if err := d.check(); err != nil {
		return nil, err
	}
	layout, observed := d.Layout(), tabular.Groups(d.Data)
	experiments, names := make([]*Experiment, len(observed)), make([]string, len(observed))
	for i, g := range tabular.Groups(layout) {
		names[i] = g.Name
		experiments[i] = &Experiment{
			Group: g, Times: numeric.Pick(layout.Times, g.Rows), Observed: numeric.Pick(d.Data.Times, observed[i].Rows),
			design: &d, layout: &layout, dataRows: observed[i].Rows,
		}
	}
	for _, c := range d.Conditions {
		key, at := badinput.Key("conditions", c.Name), Match(c.Name, names)
		switch {
		case len(d.Data.Conditions) == 0:
			return nil, badinput.Errorf("%s: the data have no conditions; set model.condition to the column that names each row's experiment", key)
		case at < 0:
			return nil, badinput.Errorf("%s: no row of the data has it: %w", key, suggest.Unknown("condition", c.Name, names))
		case experiments[at].condition.Name != "":
			return nil, badinput.Errorf("%s is the same condition as %s", key, badinput.Key("conditions", experiments[at].condition.Name))
		}
		if err := checkPeriods(c); err != nil {
			return nil, err
		}
		experiments[at].condition = c
	}
	return experiments, d.shareMeasurements(experiments)
}

func (d Design) check() error {
	rows := d.Data.Rows()
	if n := len(d.Data.Times); n > 0 && n*len(d.Data.Columns) != len(d.Data.Values) {
		return badinput.Errorf("%s: %d values do not fill %d times by %d columns", badinput.Key("model.observed"), len(d.Data.Values), n, len(d.Data.Columns))
	}
	if n := len(d.Data.Conditions); n > 0 && n != rows {
		return badinput.Errorf("%s: %d rows of the data have a condition, of %d", badinput.Key("model.condition"), n, rows)
	}
	for _, c := range d.Data.Covariates {
		if len(c.Values) != rows {
			return badinput.Errorf("%s: %s has %d values for %d rows", badinput.Key("model.covariates"), c.Name, len(c.Values), rows)
		}
		if row := numeric.FirstNotFinite(c.Values); row >= 0 {
			return badinput.Errorf("%s: %s has no value in %s", badinput.Key("model.covariates"), c.Name, place(&d.Data, row*len(d.Data.Columns)))
		}
	}
	switch {
	case d.Likelihood && (d.Reshaped() || d.Noiseless):
		return errors.New("the likelihood comes only with noisy values in the layout of the data")
	case !numeric.AllFinite(d.Times...):
		return errors.New("--times must be finite")
	case len(d.Times) > 0 && rows > 0 && len(d.Data.Times) == 0:
		return errors.New("--times: the data have no times; set model.time to the column that holds them")
	}
	return nil
}

// place says where a value of the data stands.
func place(data *dataset.Table, value int) string {
	if value < len(data.Lines) && data.Lines[value] > 0 {
		return fmt.Sprintf("line %d of the observed file", data.Lines[value])
	}
	return fmt.Sprintf("row %d of the observed data", value/len(data.Columns)+1)
}

// varying returns, for each of its rows, the covariates that vary.
func (e *Experiment) varying() [][]float64 {
	rows := make([][]float64, len(e.Rows))
	for j, c := range e.design.Data.Covariates {
		if varies(numeric.Pick(c.Values, e.dataRows)) {
			for i, row := range e.Rows {
				rows[i] = append(rows[i], e.layout.Covariates[j].Values[row])
			}
		}
	}
	return rows
}

// Covariates returns their values in its rows, under their names in expressions.
func (e *Experiment) Covariates() []dataset.Covariate {
	return numeric.Map(e.layout.Covariates, func(c dataset.Covariate) dataset.Covariate {
		return dataset.Covariate{Name: covariateName(c.Name), Values: numeric.Pick(c.Values, e.Rows)}
	})
}

// Gaps lists the values of its rows, counted row by row, that the data lack.
func (e *Experiment) Gaps() []int {
	var gaps []int
	data := &e.design.Data
	for i, row := range e.dataRows {
		for j, v := range data.Values[row*len(data.Columns):][:len(data.Columns)] {
			if math.IsNaN(v) && len(e.design.Times) == 0 {
				gaps = append(gaps, i*len(data.Columns)+j)
			}
		}
	}
	return gaps
}

// Explain says under which condition a simulation failed.
func (e *Experiment) Explain(err error) error { return inCondition(e.Name, err) }

func inCondition(name string, err error) error {
	if name == "" {
		return err
	}
	return badinput.Errorf("in the condition %q: %w", name, err)
}

func varies(values []float64) bool {
	return slices.ContainsFunc(values, func(v float64) bool { return v != values[0] })
}
