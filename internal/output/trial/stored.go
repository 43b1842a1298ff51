package trial

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"slices"
	"time"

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
	columns := cmp.Or(methods.Of(s.Run.Problem.Settings.Method).Input.Column, "NULL")
	for i := range s.Run.Problem.Parameters {
		columns += fmt.Sprintf(", theta_%d", i+1)
	}
	rows, err := database.Query(ctx, db.Query{
		SQL: `SELECT * FROM (SELECT json_extract(CAST(checkpoint AS TEXT), '$.learned_distance') AS learned FROM run_records WHERE run_id = ?1)
			CROSS JOIN (SELECT seed, coalesce(seconds, 0), distance, output, kind, ` + columns + `
				FROM all_simulations WHERE run_id = ?1 AND simulation_id BETWEEN ?2 AND ?3 AND status = 'ok' AND seed NOT NULL)
			WHERE output NOT NULL OR learned IS NULL OR kind <> 'prior'
			ORDER BY output IS NULL, distance LIMIT ?4`,
		Args: []any{s.Run.ID, int64(stream.ID.At(max(1, stream.Last-lookBack))), int64(stream.ID.At(stream.Last)), mostRepeated - len(s.Trials)},
	})
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		t := Trial{Theta: make([]float64, len(s.Run.Problem.Parameters))}
		var seconds float64
		var distance, logLikelihood sql.NullFloat64
		targets := []any{&s.learned, &t.Seed, &seconds, &distance, (*runsql.Numbers)(&t.Output), new(string), &logLikelihood}
		for i := range t.Theta {
			targets = append(targets, &t.Theta[i])
		}
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		t.Distance, t.HasDistance = distance.Float64, distance.Valid
		t.LogLikelihood, t.HasLogLikelihood = logLikelihood.Float64, logLikelihood.Valid
		t.Elapsed = time.Duration(seconds * float64(time.Second))
		s.Trials = append(s.Trials, t)
	}
	return rows.Err()
}
