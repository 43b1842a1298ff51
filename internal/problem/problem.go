// Package problem reads a problem file into a resolved problem, which a run
// stores and from which its model can be built again without any file but the
// simulator's own. Its errors match [sampler.ErrInput].
package problem

import (
	"errors"

	"abcdb/internal/badinput"
	"abcdb/sampler"
)

// A Problem is a problem file with its overrides applied and its data read.
type Problem struct {
	sampler.Problem
	Source

	// document has what was written in this command, for the places of faults.
	document *document
	// formatOne marks a problem that was stored in format 1.
	formatOne bool
}

// A Source is what a run stores beside its parameters and settings. Its JSON
// is part of the database format.
type Source struct {
	// File is the problem file's absolute path; a bundled problem has Example
	// instead.
	File    string `json:"file,omitempty"`
	Example string `json:"example,omitempty"`
	// Dir is the absolute folder in which commands run, if there are any.
	Dir      string   `json:"dir,omitempty"`
	Model    Model    `json:"model"`
	Cheap    *Model   `json:"cheap,omitempty"`
	Distance Distance `json:"distance"`
	// Observed is nil if the simulator returns the distance itself.
	Observed *Observed `json:"observed,omitempty"`
}

// Distance is the table [distance].
type Distance struct {
	Metric    string  `json:"metric"`
	Transform string  `json:"transform"`
	Floor     float64 `json:"floor"`
	Scale     string  `json:"scale"`
	Summaries string  `json:"summaries"`
	Draws     int     `json:"draws,omitempty"`
}

// Validate checks the settings, which only a run needs.
func (p *Problem) Validate() error { return p.blame(p.Problem.Validate()) }

// Check is [Problem.Validate] for a problem that may have no tolerance yet. It
// also builds the cheap model, whatever the method.
func (p *Problem) Check() (hasTolerance bool, err error) {
	trial := *p
	s := &trial.Settings
	if hasTolerance = s.Epsilon != 0 || s.EpsilonQuantile != 0 || p.Problem.Validate() == nil; !hasTolerance {
		s.Epsilon = 1
	}
	if err := trial.Validate(); err != nil {
		return false, err
	}
	s.Method = sampler.DAMCMC
	cheap, err := trial.NewCheap()
	return hasTolerance, errors.Join(err, Instance{sampler.Model{Cheap: cheap}}.Close())
}

// Names returns those of the parameters, in order.
func (p *Problem) Names() []string {
	names := make([]string, len(p.Parameters))
	for i, parameter := range p.Parameters {
		names[i] = parameter.Name
	}
	return names
}

// blame marks an error as bad input, and says where its key was written.
func (p *Problem) blame(err error) error {
	if err != nil {
		err = p.document.locate(err)
	}
	return badinput.Mark(err)
}
