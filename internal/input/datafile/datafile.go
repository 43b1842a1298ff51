// Package datafile reads a table of observations, as people, spreadsheets, R
// and pandas save it. Where a file could mean two things it says so.
package datafile

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/suggest"
	"abcdb/sampler/dataset"
)

const (
	maxBytes  = 32 << 20
	maxValues = 1_000_000
	// maxCells counts times, row names and empty cells too.
	maxCells = 4 * maxValues
)

// Options are the problem file's keys that bear on the observed file. Their JSON
// is part of the database format.
type Options struct {
	// Time and Condition name the columns of the times and of the experiments.
	Time      string `json:"-"`
	Condition string `json:"condition,omitempty"`
	// In a long file, Variable names the column that says what was measured, and
	// Value the one that holds it.
	Variable string `json:"variable,omitempty"`
	Value    string `json:"value,omitempty"`
	// Covariates name the columns that are inputs, not data.
	Covariates []string `json:"covariates,omitempty"`
	// Sheet is that of a workbook. Like the options below, it is needed only
	// where the file is ambiguous.
	Sheet string `json:"sheet,omitempty"`
	// Decimal is "." or ",".
	Decimal string `json:"decimal,omitempty"`
	// Encoding names the code page of a file that is not Unicode.
	Encoding string `json:"encoding,omitempty"`
	// DateOrder is "dmy", "mdy" or "ymd".
	DateOrder string `json:"date_order,omitempty"`

	// Conditions and Variables are those that the problem declares, if any. Their
	// spelling wins, and keeps apart names that differ only in case.
	Conditions []string `json:"-"`
	Variables  []string `json:"-"`
}

// Data are a file's observations, with an account of how they were read.
type Data struct {
	dataset.Table
	// VariableColumn and ValueColumn are set for a long file.
	VariableColumn, ValueColumn string
	// Notes list all that was skipped or respelled, and Warnings what of that may
	// make a fit wrong.
	Notes, Warnings []string
}

// Open opens a regular file, and says what else a path is.
func Open(path string) (*os.File, error) {
	// Opening a named pipe would wait for a writer, so look first.
	switch info, err := os.Stat(path); {
	case err != nil:
		return nil, fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
	case info.IsDir():
		return nil, fmt.Errorf("%s is a folder, not a file", path)
	case !info.Mode().IsRegular():
		return nil, fmt.Errorf("%s is not a regular file; save its content to one", path)
	}
	return os.Open(path)
}

// ReadFile returns the content of a regular file that is within the limit.
func ReadFile(path string) ([]byte, error) {
	file, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if len(content) > maxBytes {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB", path, maxBytes>>20)
	}
	return content, err
}

// Parse reads the content of a file, whose name is for messages.
func Parse(name string, content []byte, o Options) (Data, error) {
	if err := o.normalise(); err != nil {
		return Data{}, err
	}
	data, err := parse(content, o)
	if err != nil {
		return Data{}, badinput.Errorf("%s: %w", name, err)
	}
	for i, warning := range data.Warnings {
		data.Warnings[i] = name + ": " + warning
	}
	return data, nil
}

func (o *Options) normalise() error {
	switch strings.ToLower(o.Decimal) {
	case "":
	case ".", "point", "dot":
		o.Decimal = "."
	case ",", "comma":
		o.Decimal = ","
	default:
		return badinput.Errorf(`%s is %q; it must be "." or ","`, badinput.Key("model.decimal"), o.Decimal)
	}
	if o.Variable != "" && o.Value == "" {
		return badinput.Errorf("%s needs model.value too, the column that holds the values", badinput.Key("model.variable"))
	}
	o.DateOrder = strings.ToLower(o.DateOrder)
	if o.DateOrder != "" && !slices.Contains(dateOrders, o.DateOrder) {
		return suggest.UnknownValue("model.date_order", o.DateOrder, dateOrders)
	}
	return nil
}

func parse(content []byte, o Options) (data Data, err error) {
	if isZip(content) {
		return parseWorkbook(content, o)
	}
	text, guessed, err := decode(content, o.Encoding)
	if err != nil {
		return data, err
	}
	d, text, err := chooseDelimiter(text, o)
	if err != nil {
		return data, err
	}
	records, err := split(text, d, math.MaxInt)
	if err != nil {
		return data, err
	}
	return readRecords(records, d, o, guessed)
}

func parseWorkbook(content []byte, o Options) (data Data, err error) {
	records, sheet, err := readWorkbook(content, o.Sheet)
	if err != nil {
		return data, err
	}
	d := delimiter(',')
	if len(records) > 0 && len(records[0].cells) == 1 {
		d = oneColumn
	}
	if data, err = readRecords(records, d, o, false); err != nil {
		return data, fmt.Errorf("sheet %s: %w", quote(sheet), err)
	}
	return data, nil
}

// readRecords also takes whether the code page of their text was guessed.
func readRecords(records []record, d delimiter, o Options, guessed bool) (data Data, err error) {
	t, err := findTable(records, d, o)
	if err == nil && guessed {
		if err := t.checkWestern(t.names); err != nil {
			return data, lineError(t.headerLine, "%w", err)
		}
	}
	if err == nil {
		data, err = t.observed(o)
	}
	switch {
	case err != nil && guessed:
		err = fmt.Errorf("%w\nThe file was read as windows-1252. If it is not, %s", err, encodingAdvice)
	case guessed && data.VariableColumn != "":
		err = t.checkWestern(slices.Concat(data.Columns, data.Conditions))
	case guessed:
		err = t.checkWestern(data.Conditions)
	}
	if err != nil {
		return Data{}, err
	}
	data.Notes, data.Warnings = t.notes, t.warnings
	return data, nil
}
