package datafile

import (
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

type kind int

const (
	kindMissing kind = iota
	kindValue        // a number or a date
	kindText
)

func kindOf(text string) kind {
	if isMissing(text) {
		return kindMissing
	}
	if readNumber(text).valid() || isDate(text) {
		return kindValue
	}
	return kindText
}

// count returns how many of the record's cells are values, and how many text.
func (r record) count() (values, texts int) {
	for _, c := range r.cells {
		switch kindOf(c.text) {
		case kindValue:
			values++
		case kindText:
			texts++
		}
	}
	return values, texts
}

// isWords tells a name or a remark from a faulty value, such as "<5" or "1O".
func (c cell) isWords() bool {
	return kindOf(c.text) == kindText && !isInfinity(c.text) && !spreadsheetError.MatchString(c.text) &&
		!readNumber(strings.Trim(c.text, "()[]$€£\"")).valid() &&
		!strings.ContainsAny(c.text[:1], "0123456789<>~+-.=")
}

// mentionsNumber reports whether a cell is like "about 5".
func (c cell) mentionsNumber() bool {
	return slices.ContainsFunc(strings.Fields(c.text), func(word string) bool { return readNumber(word).valid() })
}

// isNames reports whether a record holds words and no values.
func (r record) isNames() bool {
	values, _ := r.count()
	return values == 0 && slices.ContainsFunc(r.cells, cell.isWords)
}

// isUnits reports whether a record holds only notes in brackets.
func (r record) isUnits() bool {
	return slices.ContainsFunc(r.cells, cell.isUnit) &&
		!slices.ContainsFunc(r.cells, func(c cell) bool { return !c.empty() && !c.isDashes() && !c.isUnit() })
}

// isRule reports whether a record holds only dashes, which say that its columns
// have no units, or underline their names. A lone one may be a faulty value.
func (r record) isRule() bool {
	return (r.filled() > 1 || len(r.cells[0].text) > len("—")) && !slices.ContainsFunc(r.cells, func(c cell) bool { return !c.empty() && !c.isDashes() })
}

func (c cell) isDashes() bool { return !c.empty() && strings.Trim(c.text, "-–—−=") == "" }

func (c cell) isUnit() bool {
	inner := strings.Trim(c.text, "()[]")
	return len(inner) == len(c.text)-2 && !strings.HasPrefix(c.text, inner) && !readNumber(inner).valid()
}

// fold is the form in which names are compared.
func fold(name string) string {
	return strings.Join(strings.Fields(cases.Fold().String(norm.NFKC.String(name))), "")
}

// loose also drops the marks that stand for a space, as R's "new.cases".
func loose(name string) string {
	return spaceMarks.Replace(fold(name))
}

var spaceMarks = strings.NewReplacer("_", "", ".", "", "-", "")

// firstValues returns the index of the first record that is surely data, or
// len(records).
func firstValues(records []record, d delimiter) int {
	fallback := len(records)
	named := false
	for i, r := range records[:min(len(records), sampleRecords)] {
		if r.comment {
			continue
		}
		values, texts := r.count()
		// A year or a date alone, above a wider table, is a title.
		title := r.filled() == 1 && slices.ContainsFunc(records[i+1:min(i+10, len(records))], func(r record) bool {
			return !r.comment && r.filled() > 1 && r.isNames()
		})
		if values > 0 && texts == 0 && !title {
			return i
		}
		if values > 0 && named {
			fallback = min(fallback, i)
		}
		named = named || r.isNames() && (r.filled() > 1 || d == oneColumn)
	}
	return fallback
}

// findHeader returns the header, if there is one, and the index of the first
// record of data. What lies above the header is a title.
func findHeader(records []record, d delimiter, time string) (header *record, first int) {
	first = firstValues(records, d)
	if first == len(records) {
		return nil, first
	}
	row := records[first]
	fits := func(r record) bool {
		// R leaves out the name of its column of row names.
		short := r.filled() == row.filled()-1 && (r.filled() > 1 || d == blanks || row.cells[0].quoted)
		return r.filled() >= row.filled() || short
	}
	// In a single column, "about 5" under a name is a faulty row, not a header.
	heading := func(r record) bool { return r.isNames() && (d != oneColumn || !r.cells[0].mentionsNumber()) }
	tests := []func(record) bool{
		func(r record) bool {
			return time != "" && fits(r) && slices.ContainsFunc(r.cells, func(c cell) bool { return loose(c.text) == loose(time) })
		},
		func(r record) bool { return fits(r) && heading(r) && !r.isUnits() },
		func(r record) bool { return fits(r) && r.isNames() },
		// Names may be numbers, as in "day,2023,2024".
		func(r record) bool {
			return fits(r) && len(r.cells) == len(row.cells) && r.cells[0].isWords() && !r.cells[0].mentionsNumber()
		},
	}
	for _, test := range tests {
		for i := first - 1; i >= 0; i-- {
			if r := records[i]; !r.comment && test(r) {
				// Further rows of words give units, unless they mention a number.
				next := i + 1
				for next < first && (records[next].comment || records[next].isUnits() || records[next].isRule() ||
					records[next].isNames() && !slices.ContainsFunc(records[next].cells, cell.mentionsNumber)) {
					next++
				}
				return &r, next
			}
		}
	}
	return commentedHeader(records[:first], row), first
}

// commentedHeader finds a header that NumPy or gnuplot marks as a comment.
func commentedHeader(above []record, row record) *record {
	if len(above) == 0 || !above[len(above)-1].comment {
		return nil
	}
	r := above[len(above)-1]
	r.cells = slices.Clone(r.cells)
	r.cells[0].text = strings.TrimLeftFunc(r.cells[0].text, func(c rune) bool { return c == '#' || unicode.IsSpace(c) })
	if r.cells[0].empty() && len(r.cells) > max(1, len(row.cells)) {
		r.cells = r.cells[1:]
	}
	if len(r.cells) != len(row.cells) || !r.isNames() {
		return nil
	}
	return &r
}
