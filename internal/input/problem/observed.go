package problem

import (
	"encoding/json"
	"math"
	"slices"
	"time"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/input/datafile"
	"abcdb/sampler/dataset"
)

// Observed is the stored form of the observed data.
type Observed struct {
	// File is the absolute path that they were read from, unless they are bundled.
	File       string `json:"file,omitempty"`
	TimeColumn string `json:"time_column,omitempty"`
	Times      Times  `json:"times,omitempty"`
	// Origin is the date of time 0, if the times were dates.
	Origin  time.Time `json:"origin,omitzero"`
	Columns []string  `json:"columns"`
	// Values go row by row, with nil for a missing observation.
	Values          []*float64          `json:"values"`
	ConditionColumn string              `json:"condition_column,omitempty"`
	Conditions      []string            `json:"conditions,omitempty"`
	Covariates      []dataset.Covariate `json:"covariates,omitempty"`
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

// Times are stored with null for infinity, which stands for the steady state.
type Times []float64

// MarshalJSON implements [json.Marshaler].
func (t Times) MarshalJSON() ([]byte, error) { return json.Marshal(withNulls(t)) }

// UnmarshalJSON implements [json.Unmarshaler].
func (t *Times) UnmarshalJSON(text []byte) error {
	var stored []*float64
	err := json.Unmarshal(text, &stored)
	*t = withoutNulls(stored, math.Inf(1))
	return err
}

// withNulls has nil for each value that JSON cannot hold.
func withNulls(values []float64) []*float64 {
	stored := make([]*float64, len(values))
	for i, v := range values {
		if numeric.Finite(v) {
			stored[i] = &values[i]
		}
	}
	return stored
}

func withoutNulls(stored []*float64, null float64) []float64 {
	values := make([]float64, len(stored))
	for i, v := range stored {
		values[i] = null
		if v != nil {
			values[i] = *v
		}
	}
	return values
}

const ordered, unordered = "ordered", "unordered"

func newObserved(file string, data datafile.Data) *Observed {
	return &Observed{
		File: file, TimeColumn: data.TimeColumn, Times: data.Times, Origin: data.Origin, Columns: data.Columns,
		ConditionColumn: data.ConditionColumn, Conditions: data.Conditions, VariableColumn: data.VariableColumn, ValueColumn: data.ValueColumn,
		Covariates: data.Covariates, Values: withNulls(data.Values), Notes: data.Notes, warnings: data.Warnings, lines: data.Lines,
	}
}

// Data returns the observed data, which have no rows if there are none.
func (s Source) Data() dataset.Table {
	o := s.Observed
	if o == nil {
		return dataset.Table{}
	}
	return dataset.Table{
		TimeColumn: o.TimeColumn, Times: o.Times, Origin: o.Origin, Columns: o.Columns, Values: withoutNulls(o.Values, math.NaN()),
		ConditionColumn: o.ConditionColumn, Conditions: o.Conditions, Covariates: o.Covariates, Unordered: o.Rows == unordered, Lines: o.lines,
	}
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
		return badinput.Errorf("%s: the data have no file to read again; give one with --observed", badinput.Key("model.observed"))
	}
	if p.Observed != nil {
		p.Observed.Rows = keys.rows
	}
	return nil
}

func (p *Problem) readObserved(keys dataKeys) error {
	n := p.document.root.find("model", "observed")
	file := p.find(n, keys.path)
	content, err := file.read()
	if err != nil {
		return p.document.fault(n, "model.observed: %w", err)
	}
	keys.Conditions, keys.Variables = names(p.Model.Conditions), names(p.Model.Observe)
	data, err := datafile.Parse(file.path, content, keys.Options)
	if err != nil && badinput.PlaceOf(err).IsZero() {
		return placedError{err} // it names the observed file
	}
	p.Observed = newObserved("", data)
	if file.bundle == nil {
		p.Observed.File = file.stored()
	}
	p.Observed.Options = keys.Options
	return err
}
