package progress

import (
	"math"
	"slices"

	"abcdb/db"
	"abcdb/sampler"
)

// A Position says how far a run has come in its present phase.
type Position struct {
	Phase sampler.Phase
	// Done and Total count in Unit. Total is 0 if nobody knows it yet.
	Done, Total int64
	Unit        string
	// Generation is the SMC generation under way, at Epsilon; or 0.
	Generation int
	Epsilon    float64
	// Eff is NaN outside the phases in which proposals are screened.
	Eff float64
}

const simulations = "simulations"

// Of returns a run's position, from its counters alone.
func Of(run db.RunInfo) Position {
	s := run.Problem.Settings
	p := Position{Phase: sampler.PhasePilot, Unit: simulations, Eff: math.NaN()}
	for _, phase := range []sampler.Phase{sampler.PhaseWarmup, sampler.PhaseSample} {
		if slices.ContainsFunc(run.Streams, func(s sampler.Stream) bool { return s.Phase == phase }) {
			p.Phase, p.Eff = phase, run.Counts(phase).Eff()
		}
	}
	proposals := run.Counts(p.Phase).Proposals
	switch {
	case p.Phase == sampler.PhasePilot:
		// A learned distance, a quantile or the guard may need more.
		if p.Done = run.Spent(); p.Done <= s.Surrogate.Training {
			p.Total = s.Surrogate.Training
		}
	case s.Method.Weighted():
		p.Done, p.Total = run.Spent(), s.MaxSimulations
	case !s.Method.HasChains():
		p.Done, p.Total, p.Unit = proposals, s.Iterations, "draws"
	case p.Phase == sampler.PhaseWarmup:
		p.Done, p.Total, p.Unit = proposals, int64(s.Chains)*s.Warmup, "iterations"
	default:
		p.Done, p.Total, p.Unit = proposals, int64(s.Chains)*s.Iterations, "iterations"
	}
	for _, stream := range run.Streams {
		if stream.Phase == p.Phase && stream.Kind == sampler.KindGeneration {
			p.Generation, p.Epsilon = stream.Chain, stream.Tolerance.Epsilon
		}
	}
	return p
}

// OfAudit returns the positions of an audit that is to spend that many
// simulations.
func OfAudit(total int64) func(db.RunInfo) Position {
	return func(run db.RunInfo) Position {
		p := Position{Phase: sampler.PhaseAudit, Total: total, Unit: simulations, Eff: math.NaN()}
		for _, s := range run.Streams {
			if s.Phase == sampler.PhaseAudit {
				p.Done = s.Simulated
			}
		}
		return p
	}
}
