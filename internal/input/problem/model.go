package problem

import (
	"fmt"
	"iter"
	"regexp"
	"slices"
	"strings"
	"time"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/suggest"
)

// A Kind says what a model is.
type Kind string

// The kinds are part of the database format.
const (
	Builtin   Kind = "builtin"
	Command   Kind = "command"
	Equations Kind = "equations"
	SBML      Kind = "sbml"
	// NoSimulator is for simulations that were made elsewhere.
	NoSimulator Kind = "none"
)

// A Model is the table [model] or [cheap], less the keys of the data. Which
// fields it has depends on its kind.
type Model struct {
	Kind Kind `json:"kind"`

	Builtin string `json:"builtin,omitempty"`

	Command  []string      `json:"command,omitempty"`
	Protocol string        `json:"protocol,omitempty"`
	Timeout  time.Duration `json:"timeout_ns,omitempty"`
	Scripts  []Script      `json:"scripts,omitempty"`
	Returns  string        `json:"returns,omitempty"`
	// Columns says how an answer's columns are matched to the data's.
	Columns       string `json:"columns,omitempty"`
	PrivateFolder bool   `json:"private_folder,omitempty"`

	Noise []Definition `json:"noise,omitempty"`

	Constants []Constant   `json:"constants,omitempty"`
	Initial   []Definition `json:"initial,omitempty"`
	ODE       []Definition `json:"ode,omitempty"`
	Diffusion []Definition `json:"diffusion,omitempty"`
	Reactions []string     `json:"reactions,omitempty"`
	Observe   []Definition `json:"observe,omitempty"`

	Events []Event `json:"events,omitempty"`

	SBML *SBMLFile `json:"sbml,omitempty"`
	// Measurements stand in for Observe in a PEtab problem. Reassign marks one of version 1.
	Measurements []Measurement `json:"measurements,omitempty"`
	Reassign     bool          `json:"reassign,omitempty"`

	Solver   string   `json:"solver,omitempty"`
	Step     float64  `json:"step,omitempty"`
	RTol     float64  `json:"rtol,omitempty"`
	ATol     float64  `json:"atol,omitempty"`
	MaxSteps int      `json:"max_steps,omitempty"`
	T0       *float64 `json:"t0,omitempty"`
}

const (
	returnsDistance, returnsLikelihood = "distance", "log_likelihood"
	byName, byPosition                 = "name", "position"
)

// External reports whether the model is another program.
func (m Model) External() bool { return m.Kind == Command }

// A Constant gives a name a number.
type Constant struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
}

// A Definition gives a name an expression.
type Definition struct {
	Name       string `json:"name"`
	Expression string `json:"expression"`
}

type kindKeys struct {
	kind Kind
	noun string
	// Any of marks makes a model this kind. Of the keys that only some kinds
	// have, it takes those in own.
	marks, own []string
}

var kinds = []kindKeys{
	{Builtin, "a built-in model", []string{"builtin"}, []string{"constants", "noise", "solver", "step"}},
	{Command, "a command", []string{"command"}, []string{"constants", "noise", "protocol", "returns", "columns", "private_folder"}},
	{Equations, "equations", []string{"ode", "reactions"}, []string{
		"constants", "initial", "diffusion", "observe", "events", "solver", "step", "rtol", "atol", "max_steps", "t0"}},
	{SBML, "an SBML model", []string{"sbml", "petab"}, []string{
		"constants", "initial", "observe", "events", "solver", "step", "rtol", "atol", "max_steps", "t0"}},
}

// findKind sees to it that a model table describes one model, and that none of
// its keys is silently ignored.
func (d *document) findKind(name string, m *Model) error {
	table := d.root.find(name)
	found := kindKeys{kind: NoSimulator, own: []string{"constants"}}
	for _, k := range kinds {
		if k.kind != m.Kind && !slices.ContainsFunc(k.marks, func(mark string) bool { return !table.find(mark).isEmpty() }) {
			continue
		}
		if found.kind != NoSimulator {
			return d.fault(table, "[%s] has %s and %s; give only one", name, found.noun, k.noun)
		}
		found = k
	}
	m.Kind = found.kind
	if table == nil {
		return nil
	}
	for _, n := range table.children {
		if slices.Contains(found.own, n.name()) || !slices.ContainsFunc(kinds, func(k kindKeys) bool { return slices.Contains(k.own, n.name()) }) {
			continue
		}
		if found.kind == NoSimulator {
			return d.needsSimulator(name)
		}
		if n.name() == "noise" {
			return d.fault(n, "%s does not apply to %s; give the noise under [%s.observe]", n.key, found.noun, name)
		}
		return d.fault(n, "%s does not apply to %s; remove it", n.key, found.noun)
	}
	return nil
}

func (d *document) needsSimulator(name string) error {
	var marks []string
	for _, k := range kinds {
		marks = append(marks, k.marks...)
	}
	return d.fault(d.root.find(name), "[%s] needs one of: %s", name, strings.Join(marks, ", "))
}

// models yields each model table with its name.
func (s *Source) models() iter.Seq2[string, *Model] {
	return func(yield func(string, *Model) bool) {
		if yield("model", &s.Model) && s.Cheap != nil {
			yield("cheap", s.Cheap)
		}
	}
}

// checkConstants refuses those after the first few that nothing names. In an SBML
// model or a stored run, such a one was meant to replace another.
func (p *Problem) checkConstants(first int) error {
	m := p.Model
	if first >= len(m.Constants) {
		return nil
	}
	added, known := names(m.Constants[first:]), names(m.Constants[:first])
	for _, symbol := range m.symbols() {
		known = append(known, symbol.ID)
	}
	m.Constants = nil
	mentioned := nameInText.FindAllString(fmt.Sprint(m, p.Conditions, p.Constraints, p.Quantities), -1)
	for _, name := range added {
		if !slices.Contains(known, name) && !slices.Contains(mentioned, name) {
			return badinput.Errorf("%s: %w", badinput.Key("model.constants", name), suggest.Unknown("constant", name, known))
		}
	}
	return nil
}

var nameInText = regexp.MustCompile(`[\pL_][\pL\pN_.]*`)
