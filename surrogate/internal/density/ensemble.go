package density

import (
	"math"
	"slices"

	"abcdb/surrogate/internal/vector"
)

// An Ensemble is the mean of the densities of networks of one shape.
type Ensemble []*Network

// An Evaluator has the room that an ensemble needs. Each goroutine takes its own.
type Evaluator struct {
	networks Ensemble
	pass     *pass
	each     [][batch]float32
}

// Evaluator returns a new one.
func (e Ensemble) Evaluator() *Evaluator {
	return &Evaluator{e, newPass(e[0].Shape), make([][batch]float32, len(e))}
}

// LogDensities appends the log density of each example's outputs to out. A
// value does not depend on the other examples.
func (e *Evaluator) LogDensities(out []float64, examples []float32) []float64 {
	for part := range slices.Chunk(examples, batch*e.pass.Width()) {
		count := e.pass.load(part)
		for k, n := range e.networks {
			e.pass.forward(n.layers, n.weights)
			e.each[k] = e.pass.logDensity
		}
		for i := range count {
			out = append(out, e.logMean(i))
		}
	}
	return out
}

// SampleLogDensities is for networks of one output. For each example it appends
// the log density of a sample: its output plus each of the offsets. All share
// the example's context, so the networks run only once.
func (e *Evaluator) SampleLogDensities(out []float64, examples, offsets []float32) []float64 {
	p := e.pass
	mixtures := make([][perOutput * batch]float32, len(e.networks))
	for part := range slices.Chunk(examples, batch*p.Width()) {
		count := p.load(part)
		for k, n := range e.networks {
			p.predict(n.layers, n.weights)
			copy(mixtures[k][:], p.mixtures)
		}
		var sums [batch]float64
		var y [batch]float32
		for _, offset := range offsets {
			for i, output := range p.input[(1+p.Context)*batch:][:batch] {
				y[i] = output + offset
			}
			for k := range e.networks {
				e.each[k] = p.constant
				copy(p.mixtures, mixtures[k][:])
				vector.Mixture(e.each[k][:], p.mixtures, y[:], p.present)
			}
			for i := range count {
				sums[i] += e.logMean(i)
			}
		}
		out = append(out, sums[:count]...)
	}
	return out
}

func (e *Evaluator) logMean(i int) float64 {
	top := e.each[0][i]
	if len(e.each) == 1 {
		return float64(top)
	}
	for k := range e.each {
		top = max(top, e.each[k][i])
	}
	sum := 0.0
	for k := range e.each {
		sum += math.Exp(float64(e.each[k][i] - top))
	}
	return float64(top) + math.Log(sum/float64(len(e.each)))
}
