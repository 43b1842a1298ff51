package datafile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A table is the file's rows of data, each with one cell for each name.
type table struct {
	delimiter  delimiter
	headerLine int // zero if there is no header
	names      []string
	rows       []record

	notes, warnings []string
}

// findTable tells the header and the rows of data from whatever surrounds them.
func findTable(records []record, d delimiter, o Options) (*table, error) {
	if len(records) == 0 {
		return nil, errors.New("the file is empty")
	}
	header, first := findAnchoredHeader(records, o)
	if header == nil {
		header, first = findHeader(records, d, o.Time)
	}
	if first == len(records) {
		last := records[min(len(records), sampleRecords)-1]
		return nil, fmt.Errorf("no row of numbers was found under a header; line %d is %s", last.line, quote(last.raw))
	}
	t := &table{delimiter: d, rows: withoutComments(records[first:])}
	t.dropFootnotes()
	if header != nil {
		t.nameColumns(*header)
	} else if above := withoutComments(records[:first]); len(above) > 0 && !t.isTitle(above[len(above)-1]) {
		r := above[len(above)-1]
		return nil, lineError(r.line, "%s does not name the %d columns of line %d", quote(r.raw), t.rows[0].filled(), t.rows[0].line)
	} else {
		t.numberColumns()
	}
	if err := t.checkWidths(); err != nil {
		return nil, err
	}
	t.noteSkippedRows(records)
	return t, t.dropUnnamed()
}

// isTitle reports whether r is words that an empty row sets apart from the data.
func (t *table) isTitle(r record) bool {
	return r.filled() == 1 && r.isNames() && r.line+1 < t.rows[0].line
}

// dropFootnotes drops closing lines such as "Source: ...", which cannot be rows.
func (t *table) dropFootnotes() {
	for len(t.rows) > 1 && t.rows[0].filled() > 1 {
		last := t.rows[len(t.rows)-1]
		if last.filled() > 1 && t.delimiter != blanks || !last.isNames() {
			return
		}
		t.rows = t.rows[:len(t.rows)-1]
	}
}

var wideGap = regexp.MustCompile(`\s{2,}|\t`)

func (t *table) nameColumns(header record) {
	t.headerLine = header.line
	for _, c := range header.cells {
		t.names = append(t.names, c.text)
	}
	width := len(t.rows[0].cells)
	if t.delimiter == blanks && len(t.names) > width {
		// Aligned columns may have single spaces inside their names.
		if names := wideGap.Split(trim(header.raw), -1); len(names) == width {
			t.names = names
		}
	}
	for i, name := range t.names {
		t.names[i] = strings.Join(strings.FieldsFunc(name, func(r rune) bool { return unicode.IsSpace(r) || unicode.IsControl(r) }), " ")
	}
	if len(t.names) == width-1 && t.startsWithRowNames() {
		t.names = slices.Insert(t.names, 0, "")
	}
}

// startsWithRowNames recognises R's write.table, whose header is one name short.
func (t *table) startsWithRowNames() bool {
	width, lastUsed := len(t.names)+1, false
	for i, r := range t.rows {
		if len(r.cells) != width {
			return false
		}
		c := r.cells[0]
		// Between commas, an extra cell is more often half of a decimal number.
		counted := t.delimiter != ',' && c.text == strconv.Itoa(i+1)
		if !counted && !c.quoted && !c.isWords() {
			return false
		}
		lastUsed = lastUsed || r.filled() == width
	}
	return lastUsed
}

// numberColumns names the columns of a file with no header, as R does.
func (t *table) numberColumns() {
	width := 0
	for _, r := range t.rows {
		width = max(width, r.filled())
	}
	for i := range min(width, len(t.rows[0].cells)) {
		t.names = append(t.names, "V"+strconv.Itoa(i+1))
	}
}

func (t *table) checkWidths() error {
	for len(t.names) > 1 && t.names[len(t.names)-1] == "" {
		t.names = t.names[:len(t.names)-1]
	}
	for _, r := range t.rows {
		switch {
		case len(r.cells) < len(t.names):
			return lineError(r.line, "%s fills %d of the %d columns; write NA for a missing value", quote(r.raw), len(r.cells), len(t.names))
		case r.filled() > len(t.names):
			hint := ""
			if t.delimiter == ',' {
				hint = "; a number with a comma in it needs quotes"
			}
			return lineError(r.line, "%s has %d cells, but the table has %d columns%s", quote(r.raw), r.filled(), len(t.names), hint)
		}
	}
	return nil
}

// rowNameHeaders are what R and pandas call a column of row names.
var rowNameHeaders = []string{"", "Unnamed: 0", "...1", "row.names", "#"}

// dropUnnamed drops empty columns with no name, and the column of row names.
func (t *table) dropUnnamed() error {
	var keep []int
	seen := map[string]bool{}
	leading := true
	for i, name := range t.names {
		used := slices.IndexFunc(t.rows, func(r record) bool { return !r.cells[i].empty() })
		switch {
		case name == "" && used < 0:
			continue
		case leading && i+1 < len(t.names) && slices.Contains(rowNameHeaders, name):
			t.note("Skipped column %d: it holds the names of the rows", i+1)
		case name == "":
			return lineError(t.headerLine, "column %d has no name, but holds %s on line %d", i+1, quote(t.rows[used].cells[i].text), t.rows[used].line)
		case seen[name]:
			return lineError(t.headerLine, "two columns are named %s", quote(name))
		default:
			keep, seen[name] = append(keep, i), true
		}
		leading = false
	}
	t.keepColumns(keep)
	return nil
}

func (t *table) keepColumns(keep []int) {
	for to, from := range keep {
		t.names[to] = t.names[from]
		for _, r := range t.rows {
			r.cells[to] = r.cells[from]
		}
	}
	t.names = t.names[:len(keep)]
}
