package problem

import (
	"cmp"
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/dataset"
	"abcdb/simulators/description"
)

// TOML writes the problem as a file that [Load] reads back, with its data to be
// found under the name observed, as a wide file.
func (p *Problem) TOML(observed string) (string, error) {
	var w tomlWriter
	w.table("model")
	if p.PEtabFiles != nil {
		w.key("petab", p.PEtabFiles[0])
	} else if p.Observed != nil {
		w.key("observed", observed)
		w.optional("time", p.Observed.TimeColumn)
		w.optional("condition", p.Observed.ConditionColumn)
		covariates := numeric.Map(p.Observed.Covariates, func(c dataset.Covariate) string { return c.Name })
		w.optional("covariates", covariates)
		w.optional("rows", p.Observed.Rows)
	}
	w.key("keep_outputs", p.Settings.KeepOutputs)
	w.optional("constraints", p.Constraints)
	model := p.Model
	if model.Measurements != nil { // the PEtab problem names the file
		model.SBML = nil
	}
	w.fields("model", p.modelKeys(&model))
	for _, c := range p.Model.Conditions {
		w.definitions(path{"conditions", c.Name}.String(), c.Overrides)
	}
	w.definitions("derived", p.Quantities)

	w.table("parameters")
	for _, parameter := range p.Parameters {
		w.key(parameter.Name, parameter.Prior.String())
	}

	sections := allKeys(p, new(description.Model), new(dataKeys))
	for _, name := range []string{"distance", "sampler", "surrogate"} {
		section, _ := named(sections, name)
		w.table(name)
		w.fields(name, section.fields)
	}
	if p.usesCheap() {
		w.table("cheap")
		w.optional("epsilon", p.Settings.CheapEpsilon)
		w.fields("cheap", p.modelKeys(p.Cheap))
	}
	return strings.TrimPrefix(w.text.String(), "\n"), w.err
}

// A tomlWriter writes key by key, since the order of parameters and states counts.
type tomlWriter struct {
	text strings.Builder
	err  error
}

func (w *tomlWriter) table(name string) { fmt.Fprintf(&w.text, "\n[%s]\n", name) }

func (w *tomlWriter) key(name string, value any) {
	if d, ok := value.(time.Duration); ok {
		value = d.String()
	}
	w.err = cmp.Or(w.err, toml.NewEncoder(&w.text).Encode(map[string]any{name: value}))
}

func (w *tomlWriter) optional(name string, value any) {
	if !reflect.ValueOf(value).IsZero() {
		w.key(name, value)
	}
}

// fields writes the keys of a table that has been begun, and then the tables within it.
func (w *tomlWriter) fields(name string, fields []field) {
	var inner tomlWriter
	for _, f := range fields {
		value := reflect.ValueOf(f.target).Elem()
		if f.optional && value.IsZero() {
			continue
		}
		switch value := value.Interface().(type) {
		case []description.Constant:
			inner.table(name + "." + f.name)
			for _, c := range value {
				inner.key(c.Name, c.Value)
			}
		case []description.Definition:
			inner.definitions(name+"."+f.name, value)
		case []description.Event:
			for _, e := range value {
				inner.table("[" + name + "." + f.name + "]")
				inner.fields(name+"."+f.name, eventKeys(&e))
			}
		case *description.SBMLFile:
			w.key(f.name, filepath.Base(value.File))
		default:
			w.key(f.name, value)
		}
	}
	w.text.WriteString(inner.text.String())
	w.err = cmp.Or(w.err, inner.err)
}

func (w *tomlWriter) definitions(table string, definitions []description.Definition) {
	for i, d := range definitions {
		if i == 0 {
			w.table(table)
		}
		w.key(d.Name, d.Expression)
	}
}
