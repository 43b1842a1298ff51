package problem

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"abcdb/simulators"
	"abcdb/simulators/description"
)

// Digests identify what a simulation and its distance depend on, wherever the
// files lie. Each is a SHA-256 in hexadecimal.
type Digests struct {
	// Model covers [model], [conditions] and the parameters' names, order and wholeness, but
	// not their priors or the time limit.
	Model string
	// Data covers the observed numbers and the names of their columns.
	Data     string
	Distance string
	// Script covers the content of the files that the command names.
	Script string
}

// Digests returns those of the main model.
func (p *Problem) Digests() Digests {
	d := p.digests(p.Model)
	if p.asked.Reshaped() {
		d.Model = digest(d.Model, fmt.Sprintf("%v %q", p.asked.Times, p.asked.Show))
	}
	return d
}

func (p *Problem) digests(model description.Model) Digests {
	var contents []string
	if model.External() {
		model.Command = slices.Clone(model.Command)
		for _, script := range model.Scripts {
			contents = append(contents, script.SHA256)
			if i := script.Argument; 0 < i && i < len(model.Command) {
				model.Command[i] = strings.TrimSuffix(model.Command[i], script.Path) + filepath.Base(script.Path)
			}
		}
		model.Command[0] = filepath.Base(model.Command[0])
	}
	model.Scripts, model.Timeout, model.PrivateFolder = nil, 0, false

	if model.SBML != nil {
		model.SBML = description.NewSBMLFile("", model.SBML.Content())
	}

	var data Observed
	if o := p.Observed; o != nil {
		data = Observed{Times: o.Times, Values: o.Values, Conditions: o.Conditions, Covariates: o.Covariates}
		if o.Rows == unordered {
			data.Rows = unordered
		}
		for _, name := range o.Columns {
			data.Columns = append(data.Columns, strings.ToLower(name))
		}
	}
	parameters := make([]simulators.ExternalParameter, len(p.Parameters))
	for i, parameter := range p.Parameters {
		parameters[i] = simulators.ExternalParameter{Name: parameter.Name, Integer: parameter.Prior.Integer()}
	}
	return Digests{
		Model:    digest(model, parameters, model.Conditions),
		Data:     digest(data),
		Distance: digest(p.Distance),
		Script:   digest(contents),
	}
}

func digest(parts ...any) string {
	encoded, err := json.Marshal(parts)
	if err != nil {
		panic(err) // a problem holds only finite numbers
	}
	sum := sha256.Sum256(encoded)
	return hex.EncodeToString(sum[:])
}

// Differences names the parts in which p departs from an earlier problem:
// "model", "data", "distance" and "script".
func (p *Problem) Differences(earlier *Problem) []string {
	if earlier.formatOne { // the same file had other defaults then
		if pinned, err := p.With(); err == nil {
			p = pinned
			p.pinFormatOne()
		}
	}
	// A file that the command named before it existed is the simulator's output.
	model := p.Model
	model.SolverVersion = earlier.Model.SolverVersion // the same file gets a later one today
	if slices.Equal(model.Command, earlier.Model.Command) {
		model.Scripts = slices.DeleteFunc(slices.Clone(model.Scripts), func(s description.Script) bool {
			return !slices.ContainsFunc(earlier.Model.Scripts, func(e description.Script) bool { return e.Argument == s.Argument })
		})
	}
	ours, theirs := p.digests(model), earlier.Digests()
	var parts []string
	for _, part := range []struct{ name, ours, theirs string }{
		{"model", ours.Model, theirs.Model},
		{"data", ours.Data, theirs.Data},
		{"distance", ours.Distance, theirs.Distance},
		{"script", ours.Script, theirs.Script},
	} {
		if part.ours != part.theirs {
			parts = append(parts, part.name)
		}
	}
	return parts
}
