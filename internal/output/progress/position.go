package progress

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"abcdb/db"
	"abcdb/internal/output/runsql"
	"abcdb/sampler"
)

// A Position says how far a run has come in its present phase.
type Position struct {
	Phase sampler.Phase
	// Done and Total count in Unit. Total is 0 if nobody knows it yet.
	Done, Total int64
	Unit        string
	// Generation is the generation or the round under way, or 0. Stage says the
	// same in words.
	Generation int
	Stage      string
	// Eff is NaN outside the phases in which proposals are screened.
	Eff float64
}

const simulations = "simulations"

// Of returns the position of a run's own work, from its counters alone.
func Of(run db.RunInfo) Position {
	switch traits := run.Problem.Settings.Method.Traits(); {
	case traits.NeedsTolerance:
		return ofABC(run)
	case traits.Draws == sampler.NoDraws:
		return OfLatest(sampler.PhaseImport, "", 0)(run)
	}
	return Position{Phase: sampler.PhaseSample, Done: run.Spent(), Unit: simulations, Eff: run.Counts(sampler.PhaseSample).Eff()}
}

// Detailed adds what the counters cannot tell. It never reads the log.
func (p Position) Detailed(ctx context.Context, d *db.DB, run db.RunInfo) (Position, error) {
	switch traits := run.Problem.Settings.Method.Traits(); {
	case p.Phase != sampler.PhaseSample:
	case traits.NeedsLikelihood:
		return p.tempering(ctx, d, run)
	case traits.NeedsOutputs:
		return p.rounds(ctx, d, run)
	}
	return p, nil
}

func ofABC(run db.RunInfo) Position {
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
		if stream.Phase == p.Phase && stream.Kind == sampler.KindGeneration && stream.Chain > 0 {
			p.Generation, p.Stage = stream.Chain, fmt.Sprintf("generation %d at epsilon %.4g", stream.Chain, stream.Tolerance.Epsilon)
		}
	}
	return p
}

// tempering counts simulations on the way to the posterior, and from there on
// effective draws.
func (p Position) tempering(ctx context.Context, d *db.DB, run db.RunInfo) (Position, error) {
	for _, s := range run.Streams {
		if s.Phase == sampler.PhaseSample && s.Kind == sampler.KindGeneration {
			p.Generation, p.Stage = s.Chain, fmt.Sprintf("generation %d at power %.2g of 1", s.Chain, s.Power)
		}
	}
	if !slices.ContainsFunc(run.Streams, func(s sampler.Stream) bool { return s.Phase == sampler.PhaseSample && s.Kind == sampler.KindCandidates }) {
		return p, nil
	}
	sizes, err := runsql.Column[int64](ctx, d, run.ID, `
		SELECT CAST(coalesce(total(weight) * total(weight) / total(weight * weight), 0) AS INTEGER)
		FROM streams s CROSS JOIN listed_draws m ON m.id > s.stream_id << 32 AND m.id < (s.stream_id + 1) << 32`)
	if err != nil {
		return p, err
	}
	return Position{Phase: p.Phase, Done: sizes[0], Total: cmp.Or(run.Problem.Settings.ESS, sampler.DefaultESS), Unit: "effective draws", Eff: p.Eff}, nil
}

// rounds follows a run that learns from its simulations in rounds.
func (p Position) rounds(ctx context.Context, d *db.DB, run db.RunInfo) (Position, error) {
	type rounds struct{ trained, planned int }
	rows, err := runsql.All(ctx, d, run.ID, func(r *rounds) []any { return []any{&r.trained, &r.planned} },
		`SELECT coalesce(max(version), 0), coalesce(json_extract(description, '$.rounds'), 0) FROM fits`)
	if err != nil {
		return Position{}, err
	}
	r := rows[0]
	p.Total = run.Problem.Settings.MaxSimulations
	if p.Generation = r.trained + 1; run.Status == db.Done {
		p.Generation = r.trained
	}
	p.Stage = stageOfRound(p.Generation, r.planned, p.Done >= p.Total)
	if p.Total == 0 { // it only trains
		p.Done, p.Total, p.Unit, p.Stage = int64(r.trained), int64(r.planned), "rounds of training", ""
	}
	return p, nil
}

// stageOfRound takes the number of rounds as of the last fit, or 0. A larger budget adds more.
func stageOfRound(round, planned int, spent bool) string {
	stage := fmt.Sprint("round ", round)
	switch {
	case round <= planned:
		stage += fmt.Sprint(" of ", planned)
	case spent && planned > 0:
		return "drawing the posterior"
	}
	if spent {
		return "training, " + stage
	}
	return stage
}

// OfLatest follows the latest stream of a phase, which is to get that many
// simulations. A description, if given, must be the stream's.
func OfLatest(phase sampler.Phase, description string, total int64) func(db.RunInfo) Position {
	return func(run db.RunInfo) Position {
		p := Position{Phase: phase, Total: total, Unit: simulations, Eff: math.NaN()}
		for _, s := range run.Streams {
			if s.Phase == phase && (description == "" || s.Description == description) {
				p.Done = s.Simulated
			}
		}
		return p
	}
}
