// Package table streams rows as aligned text, CSV or JSON, in flat memory. Text
// stays text: it cannot become a spreadsheet formula or steer a terminal.
package table

import (
	"bufio"
	"cmp"
	"io"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/suggest"
)

// A Format is a way to print rows.
type Format string

// The formats.
const (
	Aligned Format = "table"
	CSV     Format = "csv"
	JSON    Format = "json"
)

// ParseFormat reads the argument of --format.
func ParseFormat(name string) (Format, error) {
	known := []string{string(Aligned), string(CSV), string(JSON)}
	if !slices.Contains(known, name) {
		return "", badinput.Mark(suggest.Unknown("format", name, known))
	}
	return Format(name), nil
}

// An encoder appends text to a buffer. It may hold rows back until the end.
type encoder interface {
	begin(buffer []byte, columns []string) []byte
	row(buffer []byte, cells []Cell) []byte
	end(buffer []byte) []byte
}

// A Writer prints rows. A result that is not closed is left unfinished.
type Writer struct {
	out     *bufio.Writer
	encoder encoder
	buffer  []byte
}

// New starts a result with the given columns.
func New(out io.Writer, format Format, columns ...string) *Writer {
	w := &Writer{out: bufio.NewWriterSize(out, 64<<10)}
	switch format {
	case CSV:
		w.encoder = csvEncoder{}
	case JSON:
		w.encoder = &jsonEncoder{}
	default:
		w.encoder = &alignedEncoder{}
	}
	w.buffer = w.encoder.begin(nil, columns)
	return w
}

// Row prints one cell for each column, and does not keep the slice. Its error
// is sticky, so that a caller with few rows need only check [Writer.Close].
func (w *Writer) Row(cells ...Cell) error { return w.write(w.encoder.row(w.buffer, cells)) }

// Close ends the result. It does not close the underlying writer.
func (w *Writer) Close() error { return cmp.Or(w.write(w.encoder.end(w.buffer)), w.out.Flush()) }

func (w *Writer) write(buffer []byte) error {
	_, err := w.out.Write(buffer)
	w.buffer = buffer[:0]
	return err
}

// Write prints a result that is at hand.
func Write(out io.Writer, format Format, columns []string, rows ...[]Cell) error {
	w := New(out, format, columns...)
	for _, row := range rows {
		if err := w.Row(row...); err != nil {
			return err
		}
	}
	return w.Close()
}

// Rows is the part of [database/sql.Rows] that is needed to read a result.
type Rows interface {
	Columns() ([]string, error)
	Next() bool
	Scan(targets ...any) error
	Err() error
}

// Each calls visit for every row of a SQL result, with cells that it reuses.
func Each(rows Rows, visit func(...Cell) error) error {
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	cells, targets := make([]Cell, len(columns)), make([]any, len(columns))
	for i := range cells {
		targets[i] = &cells[i]
	}
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return cmp.Or(rows.Err(), err)
		}
		if err := visit(cells...); err != nil {
			return err
		}
	}
	return rows.Err()
}

// Copy prints a SQL result.
func Copy(out io.Writer, format Format, rows Rows) error {
	columns, err := rows.Columns()
	if err != nil {
		return err
	}
	w := New(out, format, columns...)
	if err := Each(rows, w.Row); err != nil {
		return err
	}
	return w.Close()
}
