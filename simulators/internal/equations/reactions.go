package equations

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"abcdb/internal/base/badinput"
	"abcdb/simulators/internal/formula"
	"abcdb/simulators/internal/solve"
)

const (
	reactionForm       = `a reaction looks like "S + I -> 2 I @ beta * S * I"`
	largestCoefficient = 1_000_000
)

var termPattern = regexp.MustCompile(`^(?:(\d+)\s*\*?\s*)?(` + formula.NamePattern + `)$`)

// A network is a list of parsed reactions.
type network struct {
	// species is in order of first mention, and mentions says where that is.
	species   []string
	mentions  []badinput.Place
	reactions []Reaction
}

func parseReactions(texts []string) (n network, err error) {
	for i := 0; i < len(texts) && err == nil; i++ {
		err = n.add(formula.Source{Key: badinput.Key("model.reactions").Nth("reaction", i+1), Text: texts[i]})
	}
	return n, err
}

// column converts an offset in bytes to one in characters.
func column(s formula.Source, offset int) int { return utf8.RuneCountInString(s.Text[:offset]) }

func (n *network) add(s formula.Source) error {
	if utf8.RuneCountInString(s.Text) > formula.MaxLength {
		return s.Errorf(formula.MaxLength, "the reaction is longer than the limit of %d characters", formula.MaxLength)
	}
	scheme, rate, hasRate := strings.Cut(s.Text, "@")
	if at := strings.Index(scheme, "<-"); at >= 0 {
		return s.Errorf(column(s, at), `a reaction runs one way, with "->"; write a reversible one as two`)
	}
	arrow := strings.Index(scheme, "->")
	if arrow < 0 {
		return s.Errorf(0, `"->" is missing; %s`, reactionForm)
	}
	if !hasRate {
		return s.Errorf(column(s, len(scheme)), `"@" and the rate are missing; %s`, reactionForm)
	}
	r := Reaction{Rate: formula.Source{Key: s.Key, Text: rate, Offset: column(s, len(scheme)+len("@"))}}
	if err := cmp.Or(n.side(&r, s, 0, arrow), n.side(&r, s, arrow+len("->"), len(scheme))); err != nil {
		return err
	}
	if len(r.Changes) == 0 {
		return s.Errorf(0, "the reaction has no species; %s", reactionForm)
	}
	r.Name, r.Changes = strings.TrimSpace(scheme), slices.DeleteFunc(r.Changes, func(t solve.Term) bool { return t.Count == 0 })
	n.reactions = append(n.reactions, r)
	return nil
}

// side adds to r the terms between two byte offsets. The reactants begin at 0.
func (n *network) side(r *Reaction, s formula.Source, from, to int) error {
	switch strings.TrimSpace(s.Text[from:to]) {
	case "", "0", "∅":
		return nil
	}
	consumed := from == 0
	for part := range strings.SplitSeq(s.Text[from:to], "+") {
		at := column(s, from+len(part)-len(strings.TrimLeftFunc(part, unicode.IsSpace)))
		from += len(part) + len("+")
		match := termPattern.FindStringSubmatch(strings.TrimSpace(part))
		if match == nil {
			return s.Errorf(at, `expected a species, or a whole number and a species such as "2 I", but found %q`, strings.TrimSpace(part))
		}
		count, name := 1, match[2]
		if match[1] != "" {
			var err error
			if count, err = strconv.Atoi(match[1]); err != nil || count < 1 || count > largestCoefficient {
				return s.Errorf(at, "the number of %s must lie between 1 and %d", name, largestCoefficient)
			}
		}
		if !slices.Contains(n.species, name) {
			n.species, n.mentions = append(n.species, name), append(n.mentions, s.Key.With(", column "+strconv.Itoa(at+1)))
		}
		r.Add(slices.Index(n.species, name), float64(count), consumed)
	}
	return nil
}

func addTerm(terms []solve.Term, species int, count float64) []solve.Term {
	if i := slices.IndexFunc(terms, func(t solve.Term) bool { return t.Species == species }); i >= 0 {
		terms[i].Count += count
		return terms
	}
	return append(terms, solve.Term{Species: species, Count: count})
}

// checkRates refuses "I -> @ gamma". Many programs would multiply that rate by
// I, and here it would quietly be another model.
func (m *model) checkRates() error {
	for j, r := range m.system.Reactions {
		if len(r.Reactants) > 0 && !m.rates.UsesState[j] {
			rate := strings.TrimSpace(r.Rate.Text)
			name := m.states[r.Reactants[0].Species]
			at := strings.Index(r.Rate.Text, rate)
			if strings.ContainsAny(rate, "+-?") {
				rate = "(" + rate + ")"
			}
			return r.Rate.Errorf(column(r.Rate, at),
				"the rate names no species, and is not multiplied by the reactants: write all of it, such as \"%s * %s\", or \"%s * (%s > 0)\" for a constant rate", rate, name, rate, name)
		}
	}
	return nil
}
