package experiment

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/formula"
)

var notInName = regexp.MustCompile(`[^\pL\pN_.]+`)

// Names returns the names that are defined.
func Names(definitions []description.Definition) []string {
	return numeric.Map(definitions, func(d description.Definition) string { return d.Name })
}

// covariateName is how expressions spell a column: "Body weight" is Body_weight.
func covariateName(column string) string {
	return notInName.ReplaceAllString(strings.TrimSpace(column), "_")
}

// Meanings says what each name of a model stands for, such as "a state".
type Meanings map[string]string

// Claim gives a name its meaning, unless it has one. Place is its key.
func (m Meanings) Claim(place badinput.Place, name, as string) error {
	if !formula.IsName(name) {
		return badinput.Errorf("%s: equations cannot use the name %q: a name starts with a letter, and holds only letters, digits, underscores and dots", place, name)
	}
	if earlier, ok := m[name]; ok {
		return badinput.Errorf("%s: %s cannot be %s, because it is already %s", place, name, as, earlier)
	}
	m[name] = as
	return nil
}

// Claim adds the design's parameters, constants and covariates to the meanings.
func (d Design) Claim(m Meanings) error {
	for _, name := range d.Parameters {
		if err := m.Claim(badinput.Key("parameters."+name), name, "a parameter"); err != nil {
			return err
		}
	}
	for _, c := range d.Constants {
		key := badinput.Key("model.constants", c.Name)
		if err := m.Claim(key, c.Name, "a constant"); err != nil {
			return err
		}
		if math.IsNaN(c.Value) {
			return badinput.Errorf("%s is not a number", key)
		}
	}
	for _, c := range d.Data.Covariates {
		if err := m.Claim(badinput.Key("model.covariates"), covariateName(c.Name), "a covariate"); err != nil {
			return err
		}
	}
	return nil
}

// Match finds a name among others, or gives -1. The exact name comes first, so
// that r and R can be told apart; then case and spaces do not count. Bare TOML
// keys cannot hold spaces, so an underscore counts as one.
func Match(name string, among []string) int {
	if i := slices.Index(among, name); i >= 0 {
		return i
	}
	name = squeeze(name)
	return slices.IndexFunc(among, func(other string) bool { return strings.EqualFold(squeeze(other), name) })
}

// MatchAll is [Match] for several names, no two of which get the same place.
func MatchAll(names, among []string) []int {
	places := slices.Repeat([]int{-1}, len(names))
	taken := make([]bool, len(among))
	for _, spell := range []func(string) string{strings.Clone, func(s string) string { return strings.ToLower(squeeze(s)) }} {
		free := map[string]int{}
		for at, name := range slices.Backward(among) {
			if !taken[at] {
				free[spell(name)] = at
			}
		}
		for i, name := range names {
			if at, ok := free[spell(name)]; ok && places[i] < 0 && !taken[at] {
				places[i], taken[at] = at, true
			}
		}
	}
	return places
}

func squeeze(s string) string {
	return strings.Join(strings.Fields(strings.ReplaceAll(s, "_", " ")), "")
}

// ByColumn finds each data column's entry in a table such as model.observe. If
// the table need not be whole, a column without one gets the zero Source.
func ByColumn(table string, definitions []description.Definition, columns []string, whole bool) ([]formula.Source, error) {
	names := Names(definitions)
	sources, used := make([]formula.Source, len(columns)), make([]bool, len(names))
	for j, column := range columns {
		i := Match(column, names)
		if i >= 0 && !whole && names[i] != column && slices.Contains(columns, names[i]) {
			i = -1
		}
		switch {
		case i < 0 && whole:
			err := badinput.Errorf("%s: the data column %q has no observation model; add %s", badinput.Key(table), column, badinput.Key(table, column))
			if spare := slices.DeleteFunc(names, func(name string) bool { return Match(name, columns) >= 0 }); len(spare) > 0 {
				err = badinput.Errorf("%w, or did you mean it by %s?", err, badinput.Key(table, suggest.Nearest(column, spare)))
			}
			return nil, err
		case i < 0:
		case used[i]:
			return nil, badinput.Errorf("%s fits more than one data column; give each its exact name", badinput.Key(table, names[i]))
		default:
			used[i] = true
			sources[j] = formula.Source{Key: badinput.Key(table, names[i]), Text: definitions[i].Expression}
		}
	}
	if i := slices.Index(used, false); i >= 0 {
		if Match(names[i], columns) >= 0 {
			return nil, badinput.Errorf("%s is a second observation model for one data column", badinput.Key(table, names[i]))
		}
		return nil, badinput.Errorf("%s: %w", badinput.Key(table, names[i]), suggest.Unknown("data column", names[i], columns))
	}
	return sources, nil
}

// Shown returns the expressions of Show.
func (d Design) Shown() []formula.Source {
	return numeric.Map(d.Show, func(text string) formula.Source {
		return formula.Source{Key: badinput.Elsewhere("--show " + strconv.Quote(text)), Text: text}
	})
}
