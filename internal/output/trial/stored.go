package trial

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"abcdb/db"
	"abcdb/internal/base/methods"
	"abcdb/internal/output/runsql"
	"abcdb/sampler"
)

// Stored holds a few of a run's simulations that succeeded, to be run again.
type Stored struct {
	// Run made them. It is a donor, if the run that was asked about has made none.
	Run    db.RunInfo
	Trials []Trial
	// learned is what the run's distance has learned, if anything.
	learned []byte
}

const (
	// mostRepeated is above 1 since one output, of an extinct population say, may
	// be the same under two models.
	mostRepeated = 3
	// lookBack is how many of a stream's last records are chosen from.
	lookBack = 500
)

// ReadStored finds the run's latest simulations, of its cheap model or its main one.
func ReadStored(ctx context.Context, database *db.DB, run db.RunInfo, cheap bool) (s Stored, err error) {
	s.Run = run
	for _, stream := range slices.Backward(run.Streams) {
		own := slices.Contains([]sampler.Phase{sampler.PhasePilot, sampler.PhaseWarmup, sampler.PhaseSample}, stream.Phase)
		if own && stream.Simulated > stream.Failed && (stream.Kind == sampler.KindCheap) == cheap {
			if err := s.read(ctx, database, stream); err != nil || len(s.Trials) >= mostRepeated {
				return s, err
			}
		}
	}
	if len(s.Trials) > 0 || run.TrainedFrom == 0 || run.TrainedFrom >= run.ID {
		return s, nil
	}
	if run, err = database.Info(ctx, run.TrainedFrom); err != nil {
		return s, err
	}
	return ReadStored(ctx, database, run, cheap)
}

// read prefers simulations with an output, and then those near the data. The
// draws that a distance has learned from are stored with other distances than it gives.
func (s *Stored) read(ctx context.Context, database *db.DB, stream sampler.Stream) error {
	// A file of format 1 has no such column, and no such method.
	column, n := cmp.Or(methods.Of(s.Run.Problem.Settings.Method).Input.Column, "NULL"), len(s.Run.Problem.Parameters)
	trials, err := runsql.All(ctx, database, s.Run.ID, func(t *Trial) []any {
		return runsql.WithTheta(&t.Theta, n, &s.learned, &t.Seed, &t.Elapsed, &t.Distance, &t.HasDistance, (*runsql.Numbers)(&t.Output), &t.LogLikelihood, &t.HasLogLikelihood)
	}, fmt.Sprintf(`SELECT learned, seed, CAST(1e9 * coalesce(seconds, 0) AS INTEGER), coalesce(distance, 0), distance NOT NULL, output, coalesce(%s, 0), %[1]s NOT NULL, %s
		FROM (SELECT json_extract(CAST(checkpoint AS TEXT), '$.learned_distance') AS learned FROM run_records) CROSS JOIN all_simulations
		WHERE simulation_id BETWEEN ? AND ? AND status = 'ok' AND seed NOT NULL AND (output NOT NULL OR learned IS NULL OR kind <> 'prior')
		ORDER BY output IS NULL, distance LIMIT ?`, column, runsql.ThetaColumns(n)),
		int64(stream.ID.At(max(1, stream.Last-lookBack))), int64(stream.ID.At(stream.Last)), mostRepeated-len(s.Trials))
	s.Trials = append(s.Trials, trials...)
	return err
}
