package datafile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"abcdb/internal/base/suggest"
)

const none = -1

// roles has the place of each column by what it holds, or none.
type roles struct {
	time, condition, variable int
	covariates, data          []int
}

// inputs lists the columns that say what was measured, and how.
func (r roles) inputs() []int {
	all := slices.Concat([]int{r.time, r.condition, r.variable}, r.covariates)
	return slices.DeleteFunc(all, func(column int) bool { return column == none })
}

// assignRoles finds the columns that the options name. Unless they name that of
// the values, the others are data, or are skipped.
func (t *table) assignRoles(o Options) (r roles, err error) {
	taken := map[int]string{}
	find := func(key, name string) int {
		column, fault := t.column(key, name)
		if other, twice := taken[column]; twice && column != none {
			fault = fmt.Errorf("%s and %s both name the column %s", other, key, quote(t.names[column]))
		}
		taken[column] = key
		if err == nil {
			err = fault
		}
		return column
	}
	r = roles{time: find("model.time", o.Time), condition: find("model.condition", o.Condition), variable: find("model.variable", o.Variable)}
	for _, name := range o.Covariates {
		r.covariates = append(r.covariates, find("model.covariates", name))
	}
	value := find("model.value", o.Value)
	if err != nil {
		return r, err
	}
	t.fillMerged(r.inputs())
	for i, name := range t.names {
		switch _, named := taken[i]; {
		case i == value:
			r.data = append(r.data, i)
		case named:
		case value != none:
			t.skipColumn(i, r, "the values are in "+quote(t.names[value]))
		case t.isBlank(i) && (remarkName.MatchString(name) || len(o.Variables) > 0 && declaredAs(name, o.Variables) == nil):
			t.skipColumn(i, r, "it is empty")
		case t.holdsRemarks(i):
			t.skipColumn(i, r, "it holds words")
		default:
			r.data = append(r.data, i)
			if t.isBlank(i) && len(o.Variables) == 0 {
				t.warn("the column %s is empty, but counts as data, so the simulator must give values for it. Remove it if it is not data", quote(name))
			}
		}
	}
	if r.data == nil {
		return r, errors.New("the file has no column of observations")
	}
	return r, nil
}

// column returns the place of the column that a key names, or none if name is empty.
func (t *table) column(key, name string) (int, error) {
	if name == "" {
		return none, nil
	}
	for _, form := range []func(string) string{trim, fold, loose} {
		wanted := form(name)
		matches := func(other string) bool { return form(other) == wanted }
		if i := slices.IndexFunc(t.names, matches); i >= 0 {
			if j := slices.IndexFunc(t.names[i+1:], matches); j >= 0 {
				return none, lineError(t.headerLine, "%s = %q may mean the column %s or %s", key, name, quote(t.names[i]), quote(t.names[i+1+j]))
			}
			return i, nil
		}
	}
	if t.headerLine == 0 {
		return none, fmt.Errorf(`%s is %q, but the file has no header; add one, or name the first column as "V1"`, key, name)
	}
	return none, lineError(t.headerLine, "%s: %w", key, suggest.Unknown("column", name, t.names))
}

// fillMerged gives each row of a workbook's merged cell that cell's content.
func (t *table) fillMerged(columns []int) {
	for i := 1; i < len(t.rows); i++ {
		for _, column := range columns {
			if t.rows[i].cells[column].merged {
				t.rows[i].cells[column] = t.rows[i-1].cells[column]
			}
		}
	}
}

func (t *table) anyIn(column int, test func(cell) bool) bool {
	return slices.ContainsFunc(t.rows, func(r record) bool { return test(r.cells[column]) })
}

func (t *table) isBlank(column int) bool {
	return !t.anyIn(column, func(c cell) bool { return !c.empty() })
}

var remarkName = regexp.MustCompile(`(?i)^(notes?|comments?|remarks?|bemerkung(en)?|kommentare?|remarques?|commentaires?|notas?|comentarios?|备注|備考)$`)

// holdsRemarks reports whether a column has text and no value. Text such as
// "30 °C" may be a faulty value, and is a remark only under such a name.
func (t *table) holdsRemarks(column int) bool {
	if t.anyIn(column, func(c cell) bool { return kindOf(c.text) == kindValue }) {
		return false
	}
	return t.anyIn(column, cell.isRemark) || remarkName.MatchString(t.names[column]) && t.anyIn(column, func(c cell) bool { return !isMissing(c.text) })
}

func (c cell) isRemark() bool {
	logical := strings.EqualFold(c.text, "true") || strings.EqualFold(c.text, "false")
	first, _ := utf8.DecodeRuneInString(c.text)
	return c.isWords() && unicode.IsLetter(first) && !c.mentionsNumber() && !logical
}
