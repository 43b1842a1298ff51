package problem

import (
	"cmp"
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"time"

	"github.com/pelletier/go-toml/v2"

	"abcdb/simulators/description"
)

// TOML writes the problem as a file that [Load] reads back, with its data to be
// found under the name observed, as a wide file.
func (p *Problem) TOML(observed string) (string, error) {
	var w tomlWriter
	s, g, d := p.Settings, p.Settings.Surrogate, p.Distance
	w.table("model")
	if p.PEtabFiles != nil {
		w.key("petab", p.PEtabFiles[0])
	} else if p.Observed != nil {
		w.key("observed", observed)
		w.optional("time", p.Observed.TimeColumn)
		w.optional("condition", p.Observed.ConditionColumn)
		var covariates []string
		for _, c := range p.Observed.Covariates {
			covariates = append(covariates, c.Name)
		}
		w.optional("covariates", covariates)
		w.optional("rows", p.Observed.Rows)
	}
	w.key("keep_outputs", s.KeepOutputs)
	w.optional("constraints", p.Constraints)
	w.model("model", p.Model)
	for _, c := range p.Model.Conditions {
		w.definitions(path{"conditions", c.Name}.String(), c.Overrides)
	}
	w.definitions("derived", p.Quantities)

	w.table("parameters")
	for _, parameter := range p.Parameters {
		w.key(parameter.Name, parameter.Prior.String())
	}

	w.table("distance")
	w.key("metric", d.Metric)
	w.key("transform", d.Transform)
	w.optional("floor", d.Floor)
	w.key("scale", d.Scale)
	w.key("summaries", d.Summaries)
	w.optional("draws", d.Draws)

	w.table("sampler")
	w.key("method", s.Method)
	w.key("seed", s.Seed)
	w.optional("epsilon", s.Epsilon)
	w.optional("epsilon_quantile", s.EpsilonQuantile)
	w.key("kernel", s.Kernel)
	w.optional("max_simulations", s.MaxSimulations)
	w.optional("max_time", s.MaxTime)
	w.key("chains", s.Chains)
	w.key("iterations", s.Iterations)
	w.key("warmup", s.Warmup)
	w.optional("proposal", s.Proposal)
	w.optional("start", s.Start)
	w.optional("lookahead", s.Lookahead)
	w.key("particles", s.Particles)
	w.key("gamma", s.Gamma)
	w.optional("ess", s.ESS)

	w.table("surrogate")
	w.key("training", g.Training)
	w.key("design", g.Design)
	w.key("quantile", g.Quantile)
	w.key("kind", g.Kind)
	w.key("screen", g.Screen)
	w.key("focus", g.Focus)
	w.key("max_loss", g.MaxLoss)
	w.key("transform", g.Transform)
	w.key("online", g.Online)
	w.optional("kernel", g.Kernel)
	w.optional("epsilon", g.Epsilon)

	if p.usesCheap() {
		w.table("cheap")
		w.optional("epsilon", s.CheapEpsilon)
		w.model("cheap", *p.Cheap)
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

// model writes the plain keys first, as TOML demands.
func (w *tomlWriter) model(name string, m description.Model) {
	for tag, target := range declaredKeys(&m) {
		switch target.(type) {
		case *[]description.Constant, *[]description.Definition, *[]description.Event:
		case **description.SBMLFile:
			if m.SBML != nil && m.Measurements == nil {
				w.key("sbml", filepath.Base(m.SBML.File))
			}
		default:
			w.optional(tag.Get("toml"), reflect.ValueOf(target).Elem().Interface())
		}
	}
	for i, c := range m.Constants {
		if i == 0 {
			w.table(name + ".constants")
		}
		w.key(c.Name, c.Value)
	}
	for tag, target := range declaredKeys(&m) {
		if definitions, ok := target.(*[]description.Definition); ok {
			w.definitions(name+"."+tag.Get("toml"), *definitions)
		}
	}
	for _, e := range m.Events {
		w.table("[" + name + ".events]")
		w.optional("when", e.When)
		w.optional("at", e.At)
		w.optional("delay", e.Delay)
		w.optional("priority", e.Priority)
		w.definitions(name+".events.set", e.Set)
	}
}

func (w *tomlWriter) definitions(table string, definitions []description.Definition) {
	for i, d := range definitions {
		if i == 0 {
			w.table(table)
		}
		w.key(d.Name, d.Expression)
	}
}
