package problem

import (
	"fmt"
	"io/fs"
	"math"
	"path/filepath"
	"slices"

	"abcdb/internal/datafile"
	"abcdb/internal/dataset"
)

// Observed is the stored form of the observed data.
type Observed struct {
	// File is the absolute path that they were read from, unless they are bundled.
	File       string    `json:"file,omitempty"`
	TimeColumn string    `json:"time_column,omitempty"`
	Times      []float64 `json:"times,omitempty"`
	Columns    []string  `json:"columns"`
	// Values go row by row, with nil for a missing observation.
	Values []*float64 `json:"values"`
	// Rows is "ordered", "unordered", or empty if the problem does not say.
	Rows string `json:"rows,omitempty"`
	// Options say how the file was read.
	Options datafile.Options `json:"options,omitzero"`
}

const ordered, unordered = "ordered", "unordered"

func newObserved(file string, data dataset.Table) *Observed {
	o := &Observed{File: file, TimeColumn: data.TimeColumn, Times: data.Times, Columns: data.Columns, Values: make([]*float64, len(data.Values))}
	for i, v := range data.Values {
		if !math.IsNaN(v) {
			o.Values[i] = &data.Values[i]
		}
	}
	return o
}

// Data returns the observed data, which have no rows if there are none.
func (s Source) Data() dataset.Table {
	o := s.Observed
	if o == nil {
		return dataset.Table{}
	}
	values := make([]float64, len(o.Values))
	for i, v := range o.Values {
		if values[i] = math.NaN(); v != nil {
			values[i] = *v
		}
	}
	return dataset.Table{TimeColumn: o.TimeColumn, Times: o.Times, Columns: o.Columns, Values: values, Unordered: o.Rows == unordered}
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
		return fmt.Errorf("model.observed: the data have no file to read again; give one with --observed")
	}
	if p.Observed != nil {
		p.Observed.Rows = keys.rows
	}
	return nil
}

func (p *Problem) readObserved(keys dataKeys) error {
	path, n := keys.path, p.document.root.find("model", "observed")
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
	p.Observed = newObserved(path, data.Table)
	p.Observed.Options = keys.Options
	return err
}
