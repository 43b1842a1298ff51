// Package proposal has the distributions that samplers propose from: random
// walks, and jumps from mixtures that are fitted to weighted points.
package proposal

import (
	"math"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/record"
)

// Moves is a fixed proposal q: a random walk, and now and then a jump that ignores
// the present state. Jumps cross between modes; the walk is safe where their
// mixture fits badly.
type Moves struct {
	Walk Cholesky
	// Population, if it has two points or more, replaces Walk by differential
	// evolution (ter Braak, 2006).
	Population [][]float64
	// WholeShare is that of those steps which are sure to move every parameter.
	WholeShare float64
	// Each step of the walk is multiplied by one of these, picked at random.
	Scales    []float64
	Jumps     *Defensive
	JumpShare float64
	// Strides, if there are any, shorten jumps to Crank-Nicolson steps. Each has one of
	// these lengths, picked at random; at 1 or more it stays a jump.
	Strides []float64
}

// OptimalScale is 2.38 / √d, which is best for a normal target when every
// proposal costs the same (Gelman, Roberts and Gilks, 1996).
func OptimalScale(parameters int) float64 { return 2.38 / math.Sqrt(float64(parameters)) }

// An Origin is a record that proposals are made from.
type Origin struct {
	ID       record.ID
	Z        []float64
	LogPrior float64
}

// OriginAt returns the origin that a record is.
func OriginAt(r *record.Record, s *prior.Space) Origin {
	return Origin{ID: r.ID, Z: s.Scaled(r.Theta), LogPrior: s.LogDensity(r.Theta)}
}

// A Proposer draws the proposals of one stream, one at a time.
type Proposer struct {
	random *exec.Random
	space  *prior.Space
	// Z is the latest proposal on the sampling scale.
	Z               []float64
	origin, scratch []float64
}

// NewProposer takes the address of the stream.
func NewProposer(a exec.Address, s *prior.Space) *Proposer {
	return &Proposer{random: a.Random(), space: s, Z: s.Vector(), origin: s.Vector(), scratch: s.Vector()}
}

// pick draws the kind of move. For the walk it leaves standard normals in
// scratch, and returns their scale; for a jump, 0.
func (p *Proposer) pick(m *Moves) (scale float64) {
	if p.random.Float64() < m.JumpShare {
		return 0
	}
	for i := range p.scratch {
		p.scratch[i] = p.random.NormFloat64()
	}
	return m.Scales[p.random.IntN(len(m.Scales))]
}

// Replay returns the scale and the standard normals of a proposal's step. The
// scale is 0 for a jump.
func (p *Proposer) Replay(id record.ID, m *Moves) (scale float64, normals []float64) {
	p.random.Begin(id)
	return p.pick(m), p.scratch
}

// Propose returns the record of θ* ~ q(· | θ), and the ratio
// π(θ*) q(θ | θ*) / (π(θ) q(θ* | θ)).
func (p *Proposer) Propose(id record.ID, from *Origin, m *Moves) (r record.Record, ratio float64) {
	r = p.random.Begin(id)
	r.From = from.ID
	scale := p.pick(m)
	copy(p.origin, from.Z)
	p.space.SpreadIntegers(p.origin, p.random.Rand)
	if scale > 0 {
		if copy(p.Z, p.origin); len(m.Population) > 1 {
			p.evolve(m, scale)
		} else {
			m.Walk.AddTo(p.Z, scale, p.scratch)
		}
		p.space.Wrap(p.Z)
		r.Theta = p.space.Natural(p.Z)
	} else {
		r.Theta = p.jump(m, from.LogPrior)
	}
	logPrior := p.space.LogDensity(r.Theta)
	if math.IsInf(logPrior, -1) {
		return r, 0
	}
	logRatio := logPrior - from.LogPrior
	if scale == 0 {
		logRatio += m.Jumps.LogDensity(p.origin, from.LogPrior, p.scratch) - m.Jumps.LogDensity(p.Z, logPrior, p.scratch)
	}
	// From here on only the stored values count, as they would after a resume.
	p.space.Scale(r.Theta, p.Z)
	return r, math.Exp(logRatio)
}

func (p *Proposer) jump(m *Moves, logPrior float64) []float64 {
	if len(m.Strides) > 0 {
		if length := m.Strides[p.random.IntN(len(m.Strides))]; length < 1 {
			return m.Jumps.stride(p.random, p.origin, logPrior, length, p.Z, p.scratch)
		}
	}
	return m.Jumps.draw(p.random, p.Z, p.scratch)
}

// evolve moves a random subset of the coordinates by a multiple of the difference
// between two points (Vrugt and others, 2009).
func (p *Proposer) evolve(m *Moves, scale float64) {
	const jitter = 0.1
	population := m.Population
	first := p.random.IntN(len(population))
	a, b := population[first], population[(first+1+p.random.IntN(len(population)-1))%len(population)]
	size := len(p.Z)
	moved := []int{1, 1 + size/4, 1 + size/2, size}[p.random.IntN(4)]
	if moved > size || m.WholeShare > 0 && p.random.Float64() < m.WholeShare {
		moved = size
	}
	length := scale * OptimalScale(2*moved)
	for i := range p.Z {
		if p.random.IntN(size-i) < moved {
			p.Z[i] += length * (1 + jitter*p.scratch[i]) * (a[i] - b[i])
			moved--
		}
	}
}

// Draw returns the record of θ ~ q, and its log prior. Z keeps where in its
// interval each integer fell.
func (p *Proposer) Draw(id record.ID, q *Defensive) (r record.Record, logPrior float64) {
	r = p.random.Begin(id)
	r.Theta = q.draw(p.random, p.Z, p.scratch)
	return r, p.space.LogDensity(r.Theta)
}

// Candidate returns the record of θ ~ q, and the ratio π(θ) / q(θ).
func (p *Proposer) Candidate(id record.ID, q *Defensive) (r record.Record, ratio float64) {
	r, logPrior := p.Draw(id, q)
	if math.IsInf(logPrior, -1) {
		return r, 0
	}
	ratio = math.Exp(logPrior - q.LogDensity(p.Z, logPrior, p.scratch))
	p.space.Scale(r.Theta, p.Z)
	return r, ratio
}
