package datafile

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"abcdb/internal/base/numeric"

	"github.com/agnivade/levenshtein"
)

// spelling is the form in which labels are compared: without case, spaces and
// underscores, and a number by its value.
func spelling(label string) string {
	n := readNumber(label)
	isCode := strings.ContainsAny(label, "eE") && !strings.ContainsAny(label, "+-.,") // a clone such as 2E3
	if !n.valid() || isCode {
		return strings.ReplaceAll(fold(plainDashes.Replace(label)), "_", "")
	}
	if math.IsNaN(n.point) {
		n.point = n.comma
	}
	return strconv.FormatFloat(n.point, 'g', -1, 64)
}

var plainDashes = strings.NewReplacer("−", "-", "–", "-", "‐", "-", "‑", "-")

// declaredAs returns the declared names that a label may stand for.
func declaredAs(label string, declared []string) []string {
	if slices.Contains(declared, label) {
		return []string{label}
	}
	var names []string
	form := spelling(label)
	for _, name := range declared {
		if spelling(name) == form {
			names = append(names, name)
		}
	}
	return names
}

// labels reads a column of names, and gives all spellings of one name the same
// form: the declared one, or else the commonest.
func (t *table) labels(column int, noun string, declared []string) ([]string, error) {
	var written []string
	counts := map[string]int{}
	for _, r := range t.rows {
		text := r.cells[column].text
		counts[text]++
		if counts[text] > 1 {
			continue
		}
		// "None" and "null" are names that treatments and mutants have.
		isName := !isMissing(text) || declaredAs(text, declared) != nil || slices.Contains([]string{"none", "null"}, fold(text))
		if !isName || text == "" {
			return nil, lineError(r.line, "the %s in column %s is missing; write it in every row", noun, quote(t.names[column]))
		}
		written = append(written, text)
	}
	names, err := t.unify(column, written, counts, declared)
	if err != nil {
		return nil, err
	}
	labels := numeric.Map(t.rows, func(r record) string { return names[r.cells[column].text] })
	for _, text := range written {
		if names[text] != text {
			t.note("Read the %s %s as %s", noun, quote(text), quote(names[text]))
		}
	}
	return labels, nil
}

// unify maps each written label to its name.
func (t *table) unify(column int, written []string, counts map[string]int, declared []string) (map[string]string, error) {
	commonest, rivals := map[string]string{}, map[string][]string{}
	for _, text := range written {
		if form := spelling(text); counts[text] > counts[commonest[form]] {
			commonest[form] = text
		}
	}
	for _, name := range declared {
		rivals[spelling(name)] = append(rivals[spelling(name)], name)
	}
	names := map[string]string{}
	for _, text := range written {
		switch form := spelling(text); {
		case slices.Contains(rivals[form], text):
			names[text] = text
		case len(rivals[form]) == 0:
			names[text] = commonest[form]
		case len(rivals[form]) == 1:
			names[text] = rivals[form][0]
		default:
			r := t.rows[slices.IndexFunc(t.rows, func(r record) bool { return r.cells[column].text == text })]
			return nil, lineError(r.line, "%s in column %s may mean %s or %s; spell it as one of them", quote(text), quote(t.names[column]), quote(rivals[form][0]), quote(rivals[form][1]))
		}
	}
	return names, nil
}

// warnOfSlip warns of a rare condition that is almost a declared one, since it
// gets the model's own values in place of that one's.
func (t *table) warnOfSlip(conditions, declared []string) {
	const mostEdits, longest, mostCompared = 2, 100, 1000
	counts := map[string]int{}
	for _, name := range conditions {
		counts[name]++
	}
	if len(counts) > mostCompared {
		return
	}
	digits := func(name string) string { return strings.Join(strings.FieldsFunc(name, unicode.IsLetter), "") }
	for i, name := range conditions {
		if counts[name] > 2 || len(name) > longest || slices.Contains(declared, name) {
			continue
		}
		for _, meant := range declared {
			if counts[meant] > 2*counts[name] && len(meant) > mostEdits+1 && digits(name) == digits(meant) && levenshtein.ComputeDistance(fold(name), fold(meant)) <= mostEdits {
				t.warn("line %d: the condition %s has no table, so it gets the model's own values. If you meant %s, correct it", t.rows[i].line, quote(name), quote(meant))
				return
			}
		}
	}
}
