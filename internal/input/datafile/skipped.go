package datafile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// noteSkippedRows lists the records that are neither the header nor data, and
// warns of the first that may well be data.
func (t *table) noteSkippedRows(records []record) {
	rows, warned := t.rows, false
	for _, r := range records {
		if len(rows) > 0 && rows[0].line == r.line {
			rows = rows[1:]
			continue
		}
		if r.line == t.headerLine {
			continue
		}
		t.note("Skipped line %d: %s", r.line, quote(r.raw))
		numeric := slices.ContainsFunc(r.cells, func(c cell) bool { return readNumber(c.text).valid() })
		if !warned && !r.comment && numeric && r.filled() == t.rows[0].filled() && t.delimiter != blanks && t.headerLine-r.line <= 1 {
			warned = true
			t.warn("line %d, %s, was skipped as a title, but looks like data. If it is, put a header above it; if not, start it with #", r.line, quote(r.raw))
		}
	}
}

var replicateName = regexp.MustCompile(`(?i)^((bio|tech)[a-z]*[ ._-]?)?(rep|repl|replicat[a-z]*|repeat|repetition)([ ._-]?(id|no|nr|number))?$`)

func (t *table) skipColumn(column int, r roles, why string) {
	name := t.names[column]
	t.note("Skipped the column %s: %s", quote(name), why)
	if groups := t.groups(column, r); groups != nil && !replicateName.MatchString(name) && !remarkName.MatchString(name) {
		advice := fmt.Sprintf("If they are different experiments, set condition = %q under [model]", name)
		if r.condition != none {
			advice = fmt.Sprintf("If they are different experiments, give each its own name in the column %s", quote(t.names[r.condition]))
		}
		t.warn("the column %s was skipped, but looks like groups (%s), which are fitted as if they were one. %s", quote(name), strings.Join(groups, ", "), advice)
	}
}

// groups returns a few of a column's labels, if it sorts the rows into sets that
// the conditions and the variables do not tell apart.
func (t *table) groups(column int, r roles) []string {
	const shown = 3
	var labels []string
	seen := map[string]bool{}
	within := map[[2]string]string{}
	splits := false
	for _, row := range t.rows {
		text := row.cells[column].text
		if text == "" {
			continue
		}
		label := spelling(text)
		if !seen[label] {
			seen[label], labels = true, append(labels, quote(text))
		}
		var set [2]string
		for i, other := range []int{r.condition, r.variable} {
			if other != none {
				set[i] = spelling(row.cells[other].text)
			}
		}
		if earlier, ok := within[set]; ok && earlier != label {
			splits = true
		}
		within[set] = label
	}
	// Scattered words are remarks, but a label may stand only at the top of its group.
	if !splits || 2*len(labels) > len(t.rows) || t.rows[0].cells[column].empty() {
		return nil
	}
	if len(labels) > shown {
		labels = append(labels[:shown], "...")
	}
	return labels
}
