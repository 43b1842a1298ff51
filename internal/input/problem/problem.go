// Package problem reads a problem file into a resolved problem, which a run
// stores and from which its model can be built again without any file but the
// simulator's own. Its errors match [sampler.ErrInput].
package problem

import (
	"abcdb/internal/base/badinput"
	"abcdb/internal/base/methods"
	"abcdb/internal/input/petab"
	"abcdb/sampler"
	"abcdb/simulators"
	"abcdb/simulators/description"
)

// A Problem is a problem file with its overrides applied and its data read.
type Problem struct {
	sampler.Problem
	Source
	// Reason says why the method was chosen, if the problem names none and has no tolerance.
	Reason string
	// Tables are set if a PEtab problem has just been read.
	Tables *petab.Problem

	// document has what was written in this command, for the places of faults.
	document *document
	// formatOne marks a problem that was stored in format 1.
	formatOne bool
	// asked is set by [Problem.Asking].
	asked simulators.Request
}

// A Source is what a run stores beside its parameters and settings. Its JSON
// is part of the database format.
type Source struct {
	// File is the problem file's absolute path; a bundled problem has Example
	// instead.
	File    string `json:"file,omitempty"`
	Example string `json:"example,omitempty"`
	// Dir is the absolute folder in which commands run, if there are any.
	Dir      string                  `json:"dir,omitempty"`
	Model    description.Model       `json:"model"`
	Cheap    *description.Model      `json:"cheap,omitempty"`
	Distance simulators.DistanceSpec `json:"distance"`
	// Observed is nil if the simulator returns the distance itself.
	Observed *Observed `json:"observed,omitempty"`

	// PEtabFiles has the paths of a PEtab problem's YAML file, and of those that it names.
	PEtabFiles []string `json:"petab_files,omitempty"`

	Constraints []string `json:"constraints,omitempty"`
	// Quantities is the table [derived].
	Quantities []description.Definition `json:"derived,omitempty"`
}

// Names returns those of the parameters, in order.
func (p *Problem) Names() []string {
	return names(p.Parameters)
}

// blame marks an error as bad input, and says where its key was written.
func (p *Problem) blame(err error) error {
	if err != nil {
		err = p.document.locate(err)
	}
	return badinput.Mark(err)
}

func (p *Problem) traits() sampler.Traits { return p.Settings.Method.Traits() }

func (p *Problem) row() methods.Row { return methods.Of(p.Settings.Method) }

func (p *Problem) usesCheap() bool { return p.Cheap != nil && p.row().Input.Cheap }
