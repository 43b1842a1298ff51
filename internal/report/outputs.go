package report

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"math/bits"
	"time"

	"abcdb/internal/fetch"
	"abcdb/sampler"
)

// eachOutput visits the simulated data behind an even selection of draws. It
// uses the kept outputs; a model inside abcdb gives the others again from their
// seeds, for as long as a reader would wait.
func (r *report) eachOutput(ctx context.Context, visit func([]float64)) error {
	const indexBits, patience = 8, 3 * time.Second
	picks := r.sample.Resample(1 << indexBits)
	stored, err := r.readSimulations(ctx, picks)
	if err != nil {
		return err
	}
	var simulator sampler.Simulator
	if !r.problem.Model.External() {
		if simulator, err = r.problem.NewSimulator(); err != nil {
			return err
		}
	}
	hurried, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for k := range picks {
		// In this order, the picks are even wherever time runs out.
		point := picks[int(bits.Reverse8(uint8(k)))%len(picks)]
		var output []float64
		switch s := stored[r.sample.States[point]]; {
		case s.output != nil:
			err = json.Unmarshal(s.output, &output)
		case simulator != nil && hurried.Err() == nil:
			if !s.seed.Valid {
				s.seed.Int32 = int32(k + 1) // gpabc simulated nothing
			}
			output, err = r.simulate(hurried, simulator, point, s.seed.Int32)
		}
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
		if len(output) == len(r.problem.Observed.Values) {
			visit(output)
		}
	}
	return ctx.Err()
}

func (r *report) simulate(ctx context.Context, simulator sampler.Simulator, point int, seed int32) ([]float64, error) {
	result, err := simulator.Simulate(ctx, r.sample.Theta(point), seed)
	if result.Status != sampler.StatusOK {
		return nil, err
	}
	return result.Output, err
}

type simulation struct {
	id     int64
	seed   sql.NullInt32
	output []byte
}

// readSimulations finds the points' simulations, by id. It reads the log itself,
// since a start may be the simulation of another run.
func (r *report) readSimulations(ctx context.Context, points []int) (map[int64]simulation, error) {
	ids := make([]int64, len(points))
	for k, point := range points {
		ids[k] = r.sample.States[point]
	}
	list, err := json.Marshal(ids)
	if err != nil {
		return nil, err
	}
	rows, err := fetch.All(ctx, r.db, r.run.ID, func(s *simulation) []any { return []any{&s.id, &s.seed, &s.output} },
		`SELECT id, seed, output FROM log LEFT JOIN log_details USING (id) WHERE id IN (SELECT value FROM json_each(?))`, string(list))
	found := map[int64]simulation{}
	for _, s := range rows {
		found[s.id] = s
	}
	return found, err
}
