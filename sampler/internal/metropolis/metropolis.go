// Package metropolis moves many particles at once, by Metropolis-Hastings steps that
// leave prior × likelihood^power as it is.
package metropolis

import (
	"context"
	"math"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/step"
	"abcdb/sampler/record"
)

// A Particle is a point whose likelihood is known.
type Particle struct {
	proposal.Origin
	Theta         []float64
	LogLikelihood float64
	// Replica is as in its record.
	Replica float64
	// Fold says which proposal moves it. It stays the same through one kernel's steps.
	Fold int

	// ceiling is the GP's prediction here.
	ceiling float64
}

// ParticleAt returns the particle that stands on a record.
func ParticleAt(r *record.Record, space *prior.Space) Particle {
	return Particle{Origin: proposal.OriginAt(r, space), Theta: r.Theta, LogLikelihood: runlog.LogLikelihood(r), Replica: r.Replica, Fold: proposal.FoldOf(r.Seed)}
}

// Height is the logarithm of prior × likelihood, on the sampling scale.
func (p Particle) Height() float64 { return p.LogPrior + p.LogLikelihood }

// A Kernel makes the steps of one stream, with delayed acceptance (Christen and Fox,
// 2005). A move from x to y is simulated with the probability g(x, y), and accepted
// with min{g(x, y), R g(y, x)}, where R is the whole Metropolis-Hastings ratio. That
// is reversible for any g above zero.
//
// Here g is R with the GP's ceiling in place of the likelihood at y. Where the
// ceiling holds, exactly the moves are accepted that would be without it.
type Kernel struct {
	Likelihood Likelihood
	Space      *prior.Space
	Proposer   *proposal.Proposer
	Power      float64
	// Ceiling gives a log likelihood that is unlikely to be exceeded. It is nil if every move is simulated.
	Ceiling step.Predictor

	// proposals counts those made so far.
	proposals int64
}

// Proposals counts those made so far.
func (k *Kernel) Proposals() int64 { return k.proposals }

// A Try is one particle's proposal, and what became of it.
type Try struct {
	record.Record
	Jump bool
}

// Step lets each particle try one of the moves of its fold.
func (k *Kernel) Step(ctx context.Context, particles []Particle, byFold []*proposal.Moves) ([]Try, error) {
	if k.proposals == 0 && k.Ceiling != nil {
		for i := range particles {
			particles[i].ceiling = k.Ceiling.At(particles[i].Z)
		}
	}
	after, logRatios := k.proposals, make([]float64, len(particles))
	k.proposals += int64(len(particles))
	records, err := k.Likelihood(ctx, after, exec.Sweep{
		Size: k.proposals,
		Plan: func(id record.ID) (r record.Record) {
			i := id.Index() - after - 1
			r, logRatios[i] = k.begin(&particles[i], byFold[particles[i].Fold], id)
			return r
		},
		Decide: func(r *record.Record) {
			i := r.ID.Index() - after - 1
			k.decide(&particles[i], r, logRatios[i])
		},
	})
	tries := make([]Try, len(records))
	for i := range records {
		r, p := &records[i], &particles[i]
		scale, _ := k.Proposer.Replay(r.ID, byFold[p.Fold])
		tries[i] = Try{*r, scale == 0}
		if r.Outcome == record.Accepted {
			*p = Particle{proposal.OriginAt(r, k.Space), r.Theta, r.LogLikelihood, r.Replica, p.Fold, r.H}
		}
	}
	return tries, err
}

// leastChance keeps particles moving where the GP is wrong.
const leastChance = 0.03

// chance is g, given the ratio of the prior and proposal densities. A state above
// its own ceiling shows the GP to be wrong there, and lifts the other alike.
func (k *Kernel) chance(logRatio, from, fromCeiling, toCeiling float64) float64 {
	if k.Ceiling == nil {
		return 1
	}
	return math.Exp(min(max(logRatio+k.Power*(toCeiling-min(from, fromCeiling)), math.Log(leastChance)), 0))
}

// begin returns a record with no outcome if it needs its simulation.
func (k *Kernel) begin(from *Particle, q *proposal.Moves, id record.ID) (r record.Record, logRatio float64) {
	r, ratio := k.Proposer.Propose(id, &from.Origin, q)
	if !(ratio > 0) {
		r.Bound = 0
		step.RejectEarly(&r, record.EarlyPrior)
		return r, 0
	}
	logRatio = math.Log(min(ratio, math.MaxFloat64))
	if k.Ceiling != nil {
		r.H, r.Version = k.Ceiling.At(k.Proposer.Z), k.Ceiling.Version()
	}
	step.SimulateByChance(&r, k.chance(logRatio, from.LogLikelihood, from.ceiling, r.H))
	return r, logRatio
}

// decide takes the likelihood of the state as it was stored. A noisy one must
// never be evaluated again.
func (k *Kernel) decide(from *Particle, r *record.Record, logRatio float64) {
	r.Acceptance = 0
	if to := runlog.LogLikelihood(r); !math.IsInf(to, -1) {
		r.Acceptance = min(r.Factor, math.Exp(logRatio+k.Power*(to-from.LogLikelihood))*k.chance(-logRatio, to, r.H, from.ceiling))
	}
	step.Settle(r, r.W < r.Acceptance)
}
