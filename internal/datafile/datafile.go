// Package datafile reads a table of observations, as people, spreadsheets, R
// and pandas save it. Where a file could mean two things it says so.
package datafile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"abcdb/internal/suggest"
	"abcdb/simulators"
)

const (
	maxBytes  = 32 << 20
	maxValues = 1_000_000
	// maxCells counts times, row names and empty cells too.
	maxCells = 4 * maxValues
)

// Options are the problem file's keys that bear on the observed file.
type Options struct {
	// Time names the column of times, if there is one.
	Time string `json:"-"`
	// Decimal is "." or ",". Like the options below, it is needed only where
	// the file is ambiguous.
	Decimal string `json:"decimal,omitempty"`
	// Encoding names the code page of a file that is not Unicode.
	Encoding string `json:"encoding,omitempty"`
	// DateOrder is "dmy", "mdy" or "ymd".
	DateOrder string `json:"date_order,omitempty"`
}

// Read reads the file at path.
func Read(path string, o Options) (simulators.Observed, error) {
	// Opening a named pipe would wait for a writer, so look first.
	info, err := os.Stat(path)
	if err != nil {
		return simulators.Observed{}, fmt.Errorf("cannot read the observed file %s: %w", path, errors.Unwrap(err))
	}
	switch {
	case info.IsDir():
		return simulators.Observed{}, fmt.Errorf("%s is a folder, not a file of observations", path)
	case !info.Mode().IsRegular():
		return simulators.Observed{}, fmt.Errorf("%s is not a regular file; save the observations to one", path)
	}
	file, err := os.Open(path)
	if err != nil {
		return simulators.Observed{}, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return simulators.Observed{}, err
	}
	return Parse(path, content, o)
}

// Parse reads the content of a file, whose name is for messages.
func Parse(name string, content []byte, o Options) (simulators.Observed, error) {
	if err := o.normalise(); err != nil {
		return simulators.Observed{}, err
	}
	data, err := parse(content, o)
	if err != nil {
		return simulators.Observed{}, fmt.Errorf("%s: %w", name, err)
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
		return fmt.Errorf(`model.decimal is %q; it must be "." or ","`, o.Decimal)
	}
	o.DateOrder = strings.ToLower(o.DateOrder)
	if o.DateOrder != "" && !slices.Contains(dateOrders, o.DateOrder) {
		return suggest.Unknown("model.date_order", o.DateOrder, dateOrders)
	}
	return nil
}

func parse(content []byte, o Options) (data simulators.Observed, err error) {
	if len(content) > maxBytes {
		return data, fmt.Errorf("the file is larger than the limit of %d MiB", maxBytes>>20)
	}
	text, guessed, err := decode(content, o.Encoding)
	if err != nil {
		return data, err
	}
	t, err := findTable(text, o)
	if err != nil {
		return data, err
	}
	if guessed {
		if err := t.checkWestern(); err != nil {
			return data, err
		}
	}
	timeColumn, err := t.timeColumn(o.Time)
	if err != nil {
		if guessed {
			err = fmt.Errorf("%w; the file was read as windows-1252, so set model.encoding if it is not", err)
		}
		return data, err
	}
	return t.observed(timeColumn, o)
}

// lineError reports a fault at a line of the file.
func lineError(line int, format string, args ...any) error {
	return fmt.Errorf("line %d: %w", line, fmt.Errorf(format, args...))
}

// quote shows text from the file in a message.
func quote(text string) string {
	const longest = 60
	if len(text) > longest {
		text = strings.ToValidUTF8(text[:longest], "") + "..."
	}
	return fmt.Sprintf("%q", text)
}
