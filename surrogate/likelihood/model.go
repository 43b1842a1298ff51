package likelihood

import (
	"slices"

	"abcdb/surrogate/internal/density"
)

// A model gives the log density of an output's examples at any parameters, up
// to a constant. The examples come with their parameters set to 0.
type model struct {
	networks density.Ensemble
	// slopes has, for each output, how its residual falls with each parameter.
	slopes [][]float64
}

// A scorer is a model with the room to evaluate it. Each goroutine takes its own.
type scorer struct {
	model
	evaluator *density.Evaluator
	examples  []float32
	each      []float64
}

func (m model) scorer() *scorer { return &scorer{model: m, evaluator: m.networks.Evaluator()} }

// place sets the parameters of the examples to u.
func (m model) place(examples, u []float32) {
	shape := m.networks[0].Shape
	for example := range slices.Chunk(examples, shape.Width()) {
		copy(example, u)
	}
	for j, slopes := range m.slopes {
		shift := 0.0
		for k, slope := range slopes {
			shift += slope * float64(u[k])
		}
		for at := shape.Context + j; at < len(examples); at += shape.Width() {
			examples[at] -= float32(shift)
		}
	}
}

// logDensities appends that of the examples at each of the whitened points.
func (s *scorer) logDensities(out []float64, examples, points []float32) []float64 {
	width, parameters := s.networks[0].Width(), len(s.slopes[0])
	offsets := s.asSample(examples)
	if offsets != nil {
		examples = append(slices.Clone(examples[:width-1]), 0)
	}
	rows := len(examples) / width
	for part := range slices.Chunk(points, parameters*max(1, 4096/rows)) {
		s.examples = s.examples[:0]
		for u := range slices.Chunk(part, parameters) {
			s.examples = append(s.examples, examples...)
			s.place(s.examples[len(s.examples)-len(examples):], u)
		}
		if offsets != nil {
			out = s.evaluator.SampleLogDensities(out, s.examples, offsets)
			continue
		}
		s.each = s.evaluator.LogDensities(s.each[:0], s.examples)
		for ofPoint := range slices.Chunk(s.each, rows) {
			sum := 0.0
			for _, x := range ofPoint {
				sum += x
			}
			out = append(out, sum)
		}
	}
	return out
}

// asSample returns the outputs of several examples that differ in nothing but
// their one output, and otherwise nil.
func (m model) asSample(examples []float32) (outputs []float32) {
	shape := m.networks[0].Shape
	if shape.Outputs > 1 || len(examples) == shape.Width() {
		return nil
	}
	for example := range slices.Chunk(examples, shape.Width()) {
		if !slices.Equal(example[:shape.Context], examples[:shape.Context]) || isMissing(example[shape.Context]) {
			return nil
		}
		outputs = append(outputs, example[shape.Context])
	}
	return outputs
}
