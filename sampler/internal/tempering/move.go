package tempering

import (
	"math"

	"abcdb/sampler/internal/emulator"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/step"
	"abcdb/sampler/record"
)

// A kernel is a Metropolis-Hastings move for prior × likelihood^power, with delayed
// acceptance (Christen and Fox, 2005). A move from x to y is simulated with the
// probability g(x, y), and accepted with min{g(x, y), R g(y, x)}, where R is the
// whole Metropolis-Hastings ratio. That is reversible for any g above zero.
//
// Here g is R with the emulator's ceiling in place of the likelihood at y. Where
// the ceiling holds, exactly the moves are accepted that would be without it.
type kernel struct {
	power float64
	// emulator is nil if every move is simulated.
	emulator *emulator.Emulator
}

// leastChance keeps particles moving where the emulator is wrong.
const leastChance = 0.03

// chance is g, given the ratio of the prior and proposal densities. A state above
// its own ceiling shows the emulator to be wrong there, and lifts the other alike.
func (k kernel) chance(logRatio, from, fromCeiling, toCeiling float64) float64 {
	if k.emulator == nil {
		return 1
	}
	return math.Exp(min(max(logRatio+k.power*(toCeiling-min(from, fromCeiling)), math.Log(leastChance)), 0))
}

// begin returns a record with no outcome if it needs its simulation.
func (k kernel) begin(from *Particle, q *proposal.Moves, random *proposal.Proposer, id record.ID) (r record.Record, logRatio float64) {
	r, ratio := random.Propose(id, &from.Origin, q)
	if !(ratio > 0) {
		r.Bound = 0
		step.RejectEarly(&r, record.EarlyPrior)
		return r, 0
	}
	logRatio = math.Log(min(ratio, math.MaxFloat64))
	if k.emulator != nil {
		r.H, r.Version = k.emulator.Ceiling(random.Z), k.emulator.Version
	}
	if r.Bound, r.Factor = 1, k.chance(logRatio, from.LogLikelihood, from.ceiling, r.H); !(r.W < r.Factor) {
		step.RejectEarly(&r, record.EarlySurrogate)
	}
	return r, logRatio
}

// decide takes the likelihood of the state as it was stored. A noisy one must
// never be evaluated again.
func (k kernel) decide(from *Particle, r *record.Record, logRatio float64) {
	r.Acceptance = 0
	if to := runlog.LogLikelihood(r); !math.IsInf(to, -1) {
		r.Acceptance = min(r.Factor, math.Exp(logRatio+k.power*(to-from.LogLikelihood))*k.chance(-logRatio, to, r.H, from.ceiling))
	}
	step.Settle(r, r.W < r.Acceptance)
}
