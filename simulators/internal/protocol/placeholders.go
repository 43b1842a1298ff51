package protocol

import (
	"regexp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
)

// No input can have the name of the seed, nor with conditions that of theirs.
const (
	SeedName         = "seed"
	ConditionName    = "condition"
	timesPlaceholder = "{times}"
)

// plainText is what means nothing to a shell or an interpreter.
var plainText = regexp.MustCompile(`^[\pL\pN_.+-]*$`)

var placeholder = regexp.MustCompile(`\{[\pL_][\pL\pN_]{0,99}\}`)

// placeholders returns the names that can stand in braces, the seed's last.
func (p *Program) placeholders() []string {
	names := numeric.Map(p.Parameters, func(parameter Parameter) string { return parameter.Name })
	names = append(names, p.Constants...)
	if len(p.Conditions) > 0 {
		names = append(names, ConditionName)
	}
	return append(names, SeedName)
}

// takesTimes reports whether an argument has the placeholder of the times. In
// inline code, that is the code's own.
func (p *Program) takesTimes(arg string) bool {
	return strings.Contains(arg, timesPlaceholder) && !isCode(arg) && !slices.Contains(p.placeholders(), "times")
}

// TakesTimes reports whether an args command is told the times.
func (p *Program) TakesTimes() bool { return slices.ContainsFunc(p.Command[1:], p.takesTimes) }

// Passed returns the names that have a placeholder in the command.
func (p *Program) Passed() []string {
	unused := p.unused()
	return slices.DeleteFunc(p.placeholders(), func(name string) bool { return slices.Contains(unused, name) })
}

// unused returns the names that have no placeholder in the command.
func (p *Program) unused() []string {
	all := strings.Join(p.Command[1:], " ")
	return slices.DeleteFunc(p.placeholders(), func(name string) bool { return strings.Contains(all, "{"+name+"}") })
}

// checkPlaceholders reports a {name} that looks like a mistake. Braces are
// ordinary in inline code, so there it takes more evidence: the name resembles
// one that the command leaves out, and the code does not define it.
func (p *Program) checkPlaceholders() error {
	known, unused := p.placeholders(), p.unused()
	for _, arg := range p.Command[1:] {
		for _, c := range p.Conditions {
			if strings.Contains(arg, "{"+ConditionName+"}") && (isCode(arg) && !plainText.MatchString(c) || strings.ContainsRune(c, 0)) {
				return badinput.Errorf("%s has {condition} in what may be code, where the condition %q would not stay text; pass it as an argument of its own", badinput.Key("model.command"), c)
			}
		}
		for _, braced := range placeholder.FindAllString(arg, -1) {
			name := strings.Trim(braced, "{}")
			if slices.Contains(known, name) || strings.Contains(arg, "$"+braced) || braced == timesPlaceholder && p.takesTimes(arg) {
				continue
			}
			mistake := len(unused) > 0 || resembles(name, known)
			if isCode(arg) {
				word := regexp.MustCompile(`(^|[^\pL\pN_{])` + name + `($|[^\pL\pN_])`)
				mistake = resembles(name, unused) && !word.MatchString(arg)
			}
			if mistake {
				return badinput.Errorf("%s has the unknown placeholder %s; did you mean {%s}?", badinput.Key("model.command"), braced, suggest.Nearest(name, known))
			}
		}
	}
	return nil
}

// checkNoPlaceholders reports a placeholder that jsonl would pass on unfilled.
func (p *Program) checkNoPlaceholders() error {
	for _, arg := range p.Command[1:] {
		for _, name := range p.placeholders() {
			if !isCode(arg) && strings.Contains(arg, "{"+name+"}") {
				return badinput.Errorf(`%s has the placeholder {%s}, which only protocol = "args" fills in; a jsonl simulator reads its values from standard input`, badinput.Key("model.command"), name)
			}
		}
	}
	return nil
}

func isCode(arg string) bool { return strings.ContainsAny(arg, " \t\n();") }

func resembles(name string, known []string) bool {
	if len(known) == 0 {
		return false
	}
	nearest := suggest.Nearest(name, known)
	edits := levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(nearest))
	return edits <= min(2, len(nearest)/2)
}
