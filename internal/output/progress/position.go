package progress

import (
	"context"
	"math"

	"abcdb/db"
	"abcdb/internal/base/methods"
	"abcdb/internal/output/runsql"
	"abcdb/sampler"
)

// A Position says how far a run has come in its present phase.
type Position = methods.Position

// A Locator finds the position of some work on a run.
type Locator func(context.Context, *db.DB, db.RunInfo) (Position, error)

// Of is the Locator of a run's own work. It never reads the log.
func Of(ctx context.Context, d *db.DB, run db.RunInfo) (p Position, err error) {
	s := run.Problem.Settings
	chains := int64(1)
	if s.Method.HasChains() {
		chains = int64(s.Chains)
	}
	seen := methods.Run{
		Streams: run.Streams, Done: run.Status == db.Done, Spent: run.Spent(),
		MaxSimulations: s.MaxSimulations, Training: s.Surrogate.Training, Warmup: chains * s.Warmup, Iterations: chains * s.Iterations, ESS: s.ESS,
		Effective: func() (int64, error) { return effective(ctx, d, run.ID) },
		Rounds:    func() (int, int, error) { return rounds(ctx, d, run.ID) },
	}
	p = seen.Spending(s.MaxSimulations)
	if locate := methods.Of(s.Method).Progress; locate != nil {
		p, err = locate(seen)
	}
	if p.Eff = run.Counts(p.Phase).Eff(); p.Phase == sampler.PhasePilot {
		p.Eff = math.NaN()
	}
	return p, err
}

func effective(ctx context.Context, d *db.DB, run int64) (int64, error) {
	return runsql.Value[int64](ctx, d, run, `
		SELECT CAST(coalesce(total(weight) * total(weight) / total(weight * weight), 0) AS INTEGER)
		FROM streams s CROSS JOIN listed_draws m ON m.id > s.stream_id << 32 AND m.id < (s.stream_id + 1) << 32`)
}

func rounds(ctx context.Context, d *db.DB, run int64) (trained, planned int, err error) {
	_, err = runsql.All(ctx, d, run, func(*struct{}) []any { return []any{&trained, &planned} },
		`SELECT coalesce(max(version), 0), coalesce(json_extract(description, '$.rounds'), 0) FROM fits`)
	return trained, planned, err
}

// OfLatest follows the latest stream of a phase, which is to get that many
// simulations. A description, if given, must be the stream's.
func OfLatest(phase sampler.Phase, description string, total int64) Locator {
	return func(_ context.Context, _ *db.DB, run db.RunInfo) (Position, error) {
		p := Position{Phase: phase, Total: total, Unit: "simulations", Eff: math.NaN()}
		for _, s := range run.Streams {
			if s.Phase == phase && (description == "" || s.Description == description) {
				p.Done = s.Simulated
			}
		}
		return p, nil
	}
}
