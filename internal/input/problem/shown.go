package problem

import (
	"fmt"
	"path/filepath"

	"abcdb/simulators/description"
)

// Title names the problem for a reader.
func (p *Problem) Title() string {
	switch {
	case p.File == "":
		return p.Example
	case filepath.Base(p.File) == fileName:
		return filepath.Base(filepath.Dir(p.File))
	}
	return filepath.Base(p.File)
}

// DistanceName describes the distance in a few words.
func (p *Problem) DistanceName() string {
	d := p.Distance
	name := d.Metric
	switch {
	case d.Summaries == "regression":
		name += " of regression summaries"
	case d.Transform == "log":
		name += " of logarithms"
	}
	if d.Scale == "mad" {
		name += ", scaled"
	}
	return name
}

// DataDigest is the same for problems with the same data.
func (p *Problem) DataDigest() string { return p.Digests().Data }

// IsLong reports whether each row of the data's file measured one variable.
func (p *Problem) IsLong() bool { return p.Observed.VariableColumn != "" || p.PEtabFiles != nil }

// HasSimulator is false for a problem whose simulations are all imported.
func (p *Problem) HasSimulator() bool { return p.Model.Kind != description.NoSimulator }

// NamedScripts describes those that the commands run.
func (p *Problem) NamedScripts() (scripts []string) {
	for _, m := range p.UsedModels() {
		for _, script := range m.Scripts {
			scripts = append(scripts, fmt.Sprintf("%s, whose SHA-256 was %s", script.Path, script.SHA256))
		}
	}
	return scripts
}

// PEtabFile is the path of the PEtab problem, or "".
func (p *Problem) PEtabFile() string {
	if p.PEtabFiles == nil {
		return ""
	}
	return p.PEtabFiles[0]
}

// SBMLFile has no name unless the model is SBML.
func (p *Problem) SBMLFile() (name, content string) {
	if p.Model.SBML == nil {
		return "", ""
	}
	return filepath.Base(p.Model.SBML.File), string(p.Model.SBML.Content())
}
