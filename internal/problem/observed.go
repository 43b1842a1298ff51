package problem

import (
	"errors"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"time"

	"abcdb/internal/datafile"
	"abcdb/internal/dataset"
)

// Observed is the stored form of the observed data.
type Observed struct {
	// File is the absolute path that they were read from, unless they are bundled.
	File       string    `json:"file,omitempty"`
	TimeColumn string    `json:"time_column,omitempty"`
	Times      []float64 `json:"times,omitempty"`
	// Origin is the date of time 0, if the times were dates.
	Origin  time.Time `json:"origin,omitzero"`
	Columns []string  `json:"columns"`
	// Values go row by row, with nil for a missing observation.
	Values          []*float64  `json:"values"`
	ConditionColumn string      `json:"condition_column,omitempty"`
	Conditions      []string    `json:"conditions,omitempty"`
	Covariates      []Covariate `json:"covariates,omitempty"`
	// VariableColumn and ValueColumn are set if the file was long.
	VariableColumn string `json:"variable_column,omitempty"`
	ValueColumn    string `json:"value_column,omitempty"`
	// Rows is "ordered", "unordered", or empty if the problem does not say.
	Rows string `json:"rows,omitempty"`
	// Options say how the file was read.
	Options datafile.Options `json:"options,omitzero"`

	// Notes list what was skipped or respelled. Like the rest below, they are
	// known only when the file has just been read.
	Notes    []string `json:"-"`
	warnings []string
	lines    []int
}

// A Covariate is a column of the data that is an input of the model.
type Covariate struct {
	Name   string    `json:"name"`
	Values []float64 `json:"values"`
}

const ordered, unordered = "ordered", "unordered"

func newObserved(file string, data datafile.Data) *Observed {
	o := &Observed{
		File: file, TimeColumn: data.TimeColumn, Times: data.Times, Origin: data.Origin, Columns: data.Columns,
		ConditionColumn: data.ConditionColumn, Conditions: data.Conditions, VariableColumn: data.VariableColumn, ValueColumn: data.ValueColumn,
		Values: make([]*float64, len(data.Values)), Notes: data.Notes, warnings: data.Warnings, lines: data.Lines,
	}
	for i, v := range data.Values {
		if !math.IsNaN(v) {
			o.Values[i] = &data.Values[i]
		}
	}
	for _, c := range data.Covariates {
		o.Covariates = append(o.Covariates, Covariate(c))
	}
	return o
}

// Data returns the observed data, which have no rows if there are none.
func (s Source) Data() dataset.Table {
	o := s.Observed
	if o == nil {
		return dataset.Table{}
	}
	data := dataset.Table{
		TimeColumn: o.TimeColumn, Times: o.Times, Origin: o.Origin, Columns: o.Columns, Values: make([]float64, len(o.Values)),
		ConditionColumn: o.ConditionColumn, Conditions: o.Conditions, Unordered: o.Rows == unordered, Lines: o.lines,
	}
	for i, v := range o.Values {
		if data.Values[i] = math.NaN(); v != nil {
			data.Values[i] = *v
		}
	}
	for _, c := range o.Covariates {
		data.Covariates = append(data.Covariates, dataset.Covariate(c))
	}
	return data
}

// dataKeys are the keys of [model] that are about the observed file.
type dataKeys struct {
	path, rows string
	datafile.Options
}

// dataKeys returns those with which the data were read.
func (o *Observed) dataKeys() dataKeys {
	if o == nil {
		return dataKeys{}
	}
	keys := dataKeys{o.File, o.Rows, o.Options}
	keys.Time = o.TimeColumn
	return keys
}

// resolveData reads the observed file, if the document has a key that bears on that.
func (p *Problem) resolveData(keys dataKeys) error {
	given := func(f field) bool { return p.document.has("model", f.name) }
	switch {
	case !slices.ContainsFunc(readingKeys(&keys), given):
	case keys.path != "":
		if err := p.readObserved(keys); err != nil {
			return err
		}
	case p.Observed != nil:
		return errors.New("model.observed: the data have no file to read again; give one with --observed")
	}
	if p.Observed != nil {
		p.Observed.Rows = keys.rows
	}
	return nil
}

func (p *Problem) readObserved(keys dataKeys) error {
	path, n := keys.path, p.document.root.find("model", "observed")
	keys.Conditions, keys.Variables = names(p.Conditions), names(p.Model.Observe)
	var data datafile.Data
	var err error
	if p.Example != "" && n != nil && n.override == nil {
		var content []byte
		if content, err = fs.ReadFile(exampleFiles(p.Example), path); err == nil {
			data, err = datafile.Parse(path, content, keys.Options)
		}
		path = ""
	} else {
		if n == nil || n.override == nil || !n.override.Path {
			path = within(filepath.Dir(p.document.name), path)
		}
		if data, err = datafile.Read(path, keys.Options); err == nil {
			path, err = filepath.Abs(path)
		}
	}
	if err != nil && p.document.named(err) == nil {
		return placedError{err} // it names the observed file
	}
	p.Observed = newObserved(path, data)
	p.Observed.Options = keys.Options
	return err
}
