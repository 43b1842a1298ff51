package problem

import (
	"cmp"
	"encoding/json"
	"path/filepath"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/sampler"
	"abcdb/simulators"
	"abcdb/simulators/description"
)

// storedSource has the conditions beside the models, which share them.
type storedSource struct {
	*Source
	Experiments []description.Condition `json:"conditions,omitempty"`
	// Format is 0 before format 3.
	Format int `json:"format,omitempty"`
}

// Encode returns the JSON that [Restore] reads.
func (p *Problem) Encode() ([]byte, error) {
	return json.Marshal(storedSource{&p.Source, p.Model.Conditions, 3})
}

// Restore returns the problem of a stored run. It reads and starts nothing.
func Restore(stored sampler.Problem, source []byte) (*Problem, error) {
	if len(source) == 0 {
		return nil, badinput.Errorf("the run was started by a Go program, so its model is not stored")
	}
	p := &Problem{Problem: stored, document: emptyDocument("the stored problem")}
	decoded := storedSource{Source: &p.Source}
	if err := json.Unmarshal(source, &decoded); err != nil {
		return nil, badinput.Errorf("the run's stored problem is damaged: %w", err)
	}
	p.Model.Conditions = decoded.Experiments
	for _, m := range p.models() {
		if m.SBML == nil {
			continue
		}
		if err := parseSBML(m.SBML, filepath.Base(m.SBML.File)); err != nil {
			return nil, badinput.Errorf("the run's stored model is damaged: %w", err)
		}
	}
	p.Derived = names(p.Quantities)
	p.formatOne = p.Model.Kind == ""
	if p.formatOne {
		p.pinFormatOne()
	}
	if decoded.Format == 0 {
		p.pinFirstSolver()
	}
	return p, nil
}

// pinFirstSolver keeps for a run of format 1 or 2 the solver that it began with.
func (s *Source) pinFirstSolver() {
	for _, m := range s.models() {
		if m.Solved() {
			m.SolverVersion = 1
		}
	}
}

// pinFormatOne writes out what format 1 left to its defaults, so that a run goes
// on with the model that it began with.
func (s *Source) pinFormatOne() {
	if s.Distance.Floor == 0 && s.defaultFloorIsOne() { // format 1 itself always stored it
		s.Distance.Floor = 1
	}
	for _, m := range s.models() {
		switch {
		case len(m.Command) > 0:
			m.Kind = description.Command
			if m.Protocol != "jsonl" { // a header was log text
				m.Columns = cmp.Or(m.Columns, byPosition)
			}
		case m.Builtin != "":
			m.Kind = description.Builtin
		default:
			m.Kind = cmp.Or(m.Kind, description.Equations)
			if len(m.ODE) > 0 && len(m.Diffusion) == 0 {
				m.Solver = cmp.Or(m.Solver, "rk45")
			}
		}
	}
}

// defaultFloorIsOne reports whether a floor of 1 leaves the distance as it is.
func (s *Source) defaultFloorIsOne() bool {
	data := s.Data()
	zeros := make([]float64, len(data.Values))
	chosen, err1 := simulators.NewDistance(simulators.DistanceSpec{Transform: s.Distance.Transform}, data)
	one, err2 := simulators.NewDistance(simulators.DistanceSpec{Transform: s.Distance.Transform, Floor: 1}, data)
	return err1 != nil || err2 != nil || chosen.From(zeros) == one.From(zeros)
}

// With returns a copy of the problem with more overrides. Those of
// model.observed, or of how it is read, make it read the data again; nothing
// else is read.
func (p *Problem) With(overrides ...Override) (*Problem, error) {
	source, err := p.Encode()
	if err != nil {
		return nil, err
	}
	changed, err := Restore(p.Problem, source)
	if err != nil {
		return nil, err
	}
	changed.Parameters = slices.Clone(p.Parameters)
	if err := changed.override(overrides); err != nil {
		return nil, err
	}
	if changed.document.has("model", "command") || changed.document.has("cheap", "command") {
		err = changed.findScripts()
	}
	return changed, changed.blame(err)
}
