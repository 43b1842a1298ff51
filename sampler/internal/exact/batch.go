package exact

import (
	"math"

	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/internal/step"
	"abcdb/sampler/record"
)

// A plan fixes where a batch simulates. It is part of the checkpoint.
type plan struct {
	Mixture *proposal.Mixture `json:"mixture"`
	Ceiling screen.Scale      `json:"emulator"`
	// Cautious is set while the batches so far have fitted the posterior badly.
	Cautious bool `json:"cautious"`
	// Level is the log weight from which every candidate is simulated.
	Level float64 `json:"level"`
}

// A batch draws candidates from q, and simulates each with a probability s.
type batch struct {
	q *proposal.Defensive
	// ceiling is nil if s is 1.
	ceiling step.Predictor
	level   float64
	// candidates counts those drawn so far.
	candidates int64
}

// q adds wide copies of the components, which find what the fit has missed.
func (p plan) q(space *prior.Space) *proposal.Defensive {
	const priorShare = 0.01
	wideShare, degrees := 0.1, 16
	if p.Cautious {
		wideShare, degrees = 0.25, 6
	}
	wide := p.Mixture.Scaled(1 + 2/math.Sqrt(float64(space.Size())))
	return proposal.NewStudent(p.Mixture.With(wide, wideShare), space, priorShare, degrees)
}

// size doubles the candidates so far. A cautious batch is refitted sooner.
func (p plan) size(soFar int64, parameters int) int64 {
	if p.Cautious {
		soFar /= 3
	}
	return max(soFar, firstSize(parameters))
}

func firstSize(parameters int) int64 { return 400 + 100*int64(parameters) }

// leastChance bounds the weights where the GP is wrong.
const leastChance = 0.1

// A site is a candidate as one batch sees it.
type site struct{ logQ, ceiling, chance float64 }

func (b *batch) at(z []float64, logPrior float64, scratch []float64) site {
	s := site{logQ: b.q.LogDensity(z, logPrior, scratch), ceiling: math.NaN(), chance: 1}
	if b.ceiling != nil {
		s.ceiling = b.ceiling.At(z)
		s.chance = min(max(math.Exp(logPrior+s.ceiling-s.logQ-b.level), leastChance), 1)
	}
	return s
}

// logRate is log(q s), the density of the batch's simulations for each candidate.
func (s site) logRate() float64 { return s.logQ + math.Log(s.chance) }

// propose returns a record with no outcome if it needs its simulation.
func (b *batch) propose(proposer *proposal.Proposer, id record.ID, scratch []float64) record.Record {
	r, logPrior := proposer.Draw(id, b.q)
	if math.IsInf(logPrior, -1) {
		r.Bound = 0
		step.RejectEarly(&r, record.EarlyPrior)
		return r
	}
	at := b.at(proposer.Z, logPrior, scratch)
	if b.ceiling != nil {
		r.H, r.Version = at.ceiling, b.ceiling.Version()
	}
	step.SimulateByChance(&r, at.chance)
	return r
}
