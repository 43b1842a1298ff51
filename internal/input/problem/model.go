package problem

import (
	"fmt"
	"iter"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/suggest"
	"abcdb/simulators"
	"abcdb/simulators/description"
)

const (
	returnsLikelihood = "log_likelihood"
	byPosition        = "position"
)

// describe gives one of the problem's models all that it is compiled with.
func (p *Problem) describe(m description.Model) simulators.Model {
	m.Dir, m.Conditions = p.Dir, p.Model.Conditions
	for _, parameter := range p.Parameters {
		if parameter.Prior.Integer() {
			m.Integers = append(m.Integers, parameter.Name)
		}
	}
	return simulators.Model{Spec: simulators.Described(m), Parameters: p.Names(), Data: p.Data(), Derived: p.Quantities, Constraints: p.Constraints}
}

// modelKeys are those that the fields of a description declare.
func (p *Problem) modelKeys(m *description.Model) (fields []field) {
	for declared, value := range reflect.ValueOf(m).Elem().Fields() {
		if tag := declared.Tag; tag.Get("toml") != "" {
			f := p.modelKey(tag, value.Addr().Interface())
			f.optional, f.makes, f.kinds = true, description.Kind(tag.Get("makes")), strings.Fields(tag.Get("kinds"))
			fields = append(fields, f)
		}
	}
	return fields
}

// modelKey chooses a key's parser by the type of its field.
func (p *Problem) modelKey(tag reflect.StructTag, target any) field {
	name := tag.Get("toml")
	switch target := target.(type) {
	case *string:
		if choices := strings.Fields(tag.Get("oneof")); len(choices) > 0 {
			return key(name, target, oneOf(choices...))
		}
		return key(name, target, text)
	case *[]string:
		return key(name, target, list(tag.Get("example"), text[string]))
	case *bool:
		return key(name, target, boolean)
	case *int:
		return key(name, target, positive(whole[int]))
	case *float64:
		return key(name, target, positive(number))
	case **float64:
		return key(name, target, optional(number))
	case *time.Duration:
		return key(name, target, duration)
	case *[]description.Definition:
		return table(name, target, definition)
	case *[]description.Constant:
		return table(name, target, constant)
	case *[]description.Event:
		return key(name, target, oneOrMore(event))
	case **description.SBMLFile:
		return key(name, target, p.readSBML)
	}
	panic("model." + name + " has a type that nothing parses")
}

// kindKeys are the keys of a model table that bear on its kind.
func (p *Problem) kindKeys() []field {
	return append(p.modelKeys(new(description.Model)), field{name: "petab", makes: description.SBML})
}

var kindNouns = map[description.Kind]string{
	description.Builtin: "a built-in model", description.Command: "a command", description.Equations: "equations", description.SBML: "an SBML model",
}

// findKind sees to it that a model table describes one model, and that none of
// its keys is silently ignored.
func (p *Problem) findKind(name string, m *description.Model) error {
	d, keys := p.document, p.kindKeys()
	table, kind := d.root.find(name), description.NoSimulator
	for _, f := range keys {
		if f.makes == "" || f.makes == kind || f.makes != m.Kind && table.find(f.name).isEmpty() {
			continue
		}
		if kind != description.NoSimulator {
			return d.fault(table, "[%s] has %s and %s; give only one", name, kindNouns[kind], kindNouns[f.makes])
		}
		kind = f.makes
	}
	m.Kind = kind
	if table == nil {
		return nil
	}
	for _, n := range table.children {
		switch f, _ := named(keys, n.name()); {
		case len(f.kinds) == 0 || slices.Contains(f.kinds, string(kind)):
		case kind == description.NoSimulator:
			return p.needsSimulator(name)
		case n.name() == "noise":
			return d.fault(n, "%s does not apply to %s; give the noise under [%s.observe]", n.key, kindNouns[kind], name)
		default:
			return d.fault(n, "%s does not apply to %s; remove it", n.key, kindNouns[kind])
		}
	}
	return nil
}

func (p *Problem) needsSimulator(name string) error {
	var marks []string
	for _, f := range p.kindKeys() {
		if f.makes != "" {
			marks = append(marks, f.name)
		}
	}
	return p.document.fault(p.document.root.find(name), "[%s] needs one of: %s", name, strings.Join(marks, ", "))
}

// models yields each model table with its name.
func (s *Source) models() iter.Seq2[string, *description.Model] {
	return func(yield func(string, *description.Model) bool) {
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
	for _, symbol := range p.symbols() {
		known = append(known, symbol.ID)
	}
	m.Constants, m.Conditions = nil, nil
	written := fmt.Sprint(m, p.Constraints, p.Quantities)
	for _, c := range p.Model.Conditions {
		written += fmt.Sprint(c.Overrides, c.Periods)
	}
	mentioned := nameInText.FindAllString(written, -1)
	for _, name := range added {
		if !slices.Contains(known, name) && !slices.Contains(mentioned, name) {
			return badinput.Errorf("%s: %w", badinput.Key("model.constants", name), suggest.Unknown("constant", name, known))
		}
	}
	return nil
}

var nameInText = regexp.MustCompile(`[\pL_][\pL\pN_.]*`)
