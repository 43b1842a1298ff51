package petab

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"abcdb/internal/input/datafile"
)

// maxRows bounds the tables of one kind together.
const maxRows = 200_000

type header struct {
	file  string
	names []string
}

// column ignores case, since a misspelt optional column would go unnoticed.
func (h *header) column(name string) int {
	return slices.IndexFunc(h.names, func(own string) bool { return strings.EqualFold(own, name) })
}

// A row is a line of a table.
type row struct {
	*header
	line  int
	cells []string
}

func (r row) place() string { return fmt.Sprintf("%s: line %d", r.file, r.line) }

func (r row) errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", r.place(), fmt.Errorf(format, args...))
}

// at returns a cell, or "" if it is absent or NaN.
func (r row) at(column int) string {
	if column < 0 || column >= len(r.cells) || strings.EqualFold(r.cells[column], "nan") {
		return ""
	}
	return r.cells[column]
}

func (r row) get(name string) string { return r.at(r.column(name)) }

var identifier = regexp.MustCompile(`^[A-Za-z_]\w*$`)

func (r row) id(name string) (string, error) {
	id := r.get(name)
	if !identifier.MatchString(id) {
		return "", r.errorf("%s is %.80q; an id has letters, digits and _, and does not start with a digit", name, id)
	}
	return id, nil
}

// number returns NaN for an empty cell.
func (r row) number(name string) (float64, error) {
	text := r.get(name)
	if text == "" {
		return math.NaN(), nil
	}
	v, ok := parseNumber(text)
	if !ok {
		return 0, r.errorf("%s is %.80q, which is not a number with a decimal point", name, text)
	}
	return v, nil
}

func parseNumber(text string) (float64, bool) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return v, err == nil && !math.IsNaN(v) && !strings.ContainsAny(text, "xX_")
}

// list splits a cell at its semicolons.
func (r row) list(name string) (items []string) {
	if text := r.get(name); text != "" {
		for item := range strings.SplitSeq(text, ";") {
			items = append(items, strings.TrimSpace(item))
		}
	}
	return items
}

// readTables returns the rows of several files, each of which must have the columns.
func (r *reader) readTables(files, columns []string) (rows []row, err error) {
	for i, file := range files {
		if slices.Contains(files[:i], file) {
			return nil, fmt.Errorf("%s: the problem names this table twice", file)
		}
		content, err := r.open(file)
		if err != nil {
			return nil, err
		}
		if rows, err = appendRows(rows, file, content, columns); err != nil {
			return nil, fmt.Errorf("%s: %w", file, err)
		}
	}
	return rows, nil
}

func appendRows(rows []row, file string, content []byte, columns []string) ([]row, error) {
	text, err := datafile.DecodeText(content)
	if err != nil {
		return nil, err
	}
	lines := csv.NewReader(strings.NewReader(text))
	lines.Comma, lines.FieldsPerRecord, lines.LazyQuotes = '\t', -1, true
	var h *header
	for {
		cells, err := lines.Read()
		switch {
		case errors.Is(err, io.EOF) && h == nil:
			return nil, errors.New("the table is empty")
		case errors.Is(err, io.EOF):
			return rows, nil
		case err != nil:
			return nil, err
		}
		line, _ := lines.FieldPos(0)
		for i, cell := range cells {
			// Otherwise a stray quote would swallow the rows below it.
			if strings.Contains(cell, "\n") && strings.Contains(cell, "\t") {
				return nil, fmt.Errorf("line %d: a quote is not closed", line)
			}
			cells[i] = strings.TrimSpace(cell)
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		switch {
		case len(cells) == 0:
		case h == nil:
			h = &header{file, cells}
			if err := h.check(columns); err != nil {
				return nil, fmt.Errorf("line %d: %w", line, err)
			}
		case len(cells) > len(h.names):
			return nil, fmt.Errorf("line %d: it has %d cells, but the table has %d columns", line, len(cells), len(h.names))
		case len(rows) == maxRows:
			return nil, fmt.Errorf("line %d: the tables have more than the limit of %d rows", line, maxRows)
		default:
			rows = append(rows, row{h, line, cells})
		}
	}
}

func (h *header) check(columns []string) error {
	const maxColumns = 10_000
	if len(h.names) > maxColumns {
		return fmt.Errorf("the table has more than the limit of %d columns", maxColumns)
	}
	for _, name := range columns {
		if h.column(name) < 0 {
			return fmt.Errorf("the table has no column %s; its first line must name the columns, with tabs between them", name)
		}
	}
	seen := map[string]bool{}
	for _, name := range h.names {
		if seen[name] && name != "" {
			return fmt.Errorf("two columns are named %.80q", name)
		}
		seen[name] = true
	}
	return nil
}

func keys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
