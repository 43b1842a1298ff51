// Package importance draws weighted candidates, each of which is simulated with
// some probability (lazy ABC; Prangle, 2016).
package importance

import (
	"context"
	"math"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/step"
	"abcdb/sampler/record"
)

// A Sampler draws candidates from Q.
type Sampler struct {
	Executor *exec.Executor
	Space    *prior.Space
	Seed     exec.Seed
	Q        *proposal.Defensive
}

// A Continuation returns the probability s with which a candidate is simulated,
// given its place and its ratio of prior to q. It may set the record's H.
type Continuation func(z []float64, ratio float64, r *record.Record) float64

// Stream describes candidates that are weighted by a tolerance.
func Stream(phase record.Phase, number int, t record.Tolerance) record.Stream {
	return record.Stream{Phase: phase, Kind: record.KindCandidates, Chain: number, Rule: record.RuleWeighted, Tolerance: t}
}

// Spend fills an open stream until the budget is spent. A candidate's weight is
// prior × K(Δ) / (q × s), which is right for any s that is never zero.
func (s Sampler) Spend(ctx context.Context, stream record.Stream, continuation Continuation, budget int64) error {
	p := proposal.NewProposer(s.Seed.Of(stream), s.Space)
	return s.Executor.Sweep(ctx, exec.Sweep{
		Stream: stream, Size: record.MaxIndex, Budget: budget,
		Plan: func(id record.ID) record.Record {
			r, ratio := p.Candidate(id, s.Q)
			if !(ratio > 0) {
				r.Bound = 0
				step.RejectEarly(&r, record.EarlyPrior)
				return r
			}
			step.SimulateByChance(&r, continuation(p.Z, ratio, &r))
			if r.Outcome == record.NoOutcome {
				r.Weight = ratio / r.Factor
			}
			return r
		},
		Decide: func(r *record.Record) {
			k := stream.Tolerance.Weight(r.Distance)
			step.Settle(r, k > 0)
			if r.Weight *= k; r.Outcome != record.Accepted {
				r.Weight = math.NaN()
			}
		},
	})
}

// DryRun visits candidates that are never simulated, to scale a continuation.
func (s Sampler) DryRun(ctx context.Context, phase record.Phase, visit func(z []float64, ratio float64)) error {
	const candidates = 2000
	p := proposal.NewProposer(s.Seed.For(phase, "rehearsal", 0), s.Space)
	for index := range record.ID(candidates) {
		if _, ratio := p.Candidate(index+1, s.Q); ratio > 0 {
			visit(p.Z, ratio)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
