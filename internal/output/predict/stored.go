package predict

import (
	"context"
	"encoding/json"
	"slices"

	"abcdb/db"
	"abcdb/internal/output/posterior"
	"abcdb/internal/output/runsql"
	"abcdb/sampler"
)

// A Stored is a whole prediction in a run.
type Stored struct {
	Plan
	Stream sampler.Stream
}

// Current lists the run's predictions from the draws as they are now, newest
// first. A run that was extended has outgrown its earlier ones.
func Current(run db.RunInfo, sample *posterior.Sample) (all []Stored) {
	for _, stream := range slices.Backward(run.Streams) {
		s := Stored{Stream: stream}
		// A Go program may describe its predictions in its own way.
		if stream.Phase != sampler.PhasePredict || json.Unmarshal([]byte(stream.Description), &s.Plan) != nil {
			continue
		}
		if int64(s.Draws) == stream.Records && stream.Failed < stream.Records && s.Posterior == digest(pick(sample, s.Draws)) {
			all = append(all, s)
		}
	}
	return all
}

// Outputs reads those of a prediction's simulations that succeeded.
func Outputs(ctx context.Context, d *db.DB, run int64, stream sampler.Stream) ([][]float64, error) {
	return runsql.All(ctx, d, run, func(output *[]float64) []any { return []any{(*runsql.Numbers)(output)} },
		`SELECT output FROM simulations WHERE phase = 'predict' AND chain = ? AND status = 'ok'`, stream.Chain)
}

// FirstFailure returns the message of a prediction's first failed simulation.
func FirstFailure(ctx context.Context, d *db.DB, run int64, stream sampler.Stream) (string, error) {
	return runsql.Value[string](ctx, d, run, `
		SELECT status || coalesce(': ' || message, '') FROM simulations WHERE phase = 'predict' AND chain = ? AND status <> 'ok' LIMIT 1`, stream.Chain)
}
