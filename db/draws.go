package db

import (
	"context"
	"database/sql"
	"slices"
	"strings"
)

// A Draw is one point of a posterior.
type Draw struct {
	// Chain and Iteration count from 1. Draws that form no chains all have
	// Chain 1, and are numbered in their order.
	Chain     int
	Iteration int64
	// Weight is relative, and 1 unless the method is weighted.
	Weight float64
	// State is the proposal_id that the draw came from. Repeats share it.
	State int64
	Theta []float64
	// Derived follows [sampler.Problem.Derived], with NaN for a missing value.
	Derived []float64
}

// Draws streams a run's posterior, ordered by chain and iteration, until visit
// returns an error. It gives the first of every thin draws of each chain. Theta
// and Derived are reused from call to call.
func (d *DB) Draws(ctx context.Context, run RunInfo, thin int64, visit func(Draw) error) error {
	thin = max(thin, 1)
	draw := Draw{Theta: make([]float64, len(run.Problem.Parameters)), Derived: make([]float64, len(run.Problem.Derived))}
	var chain int64
	targets := slices.Concat([]any{&chain, &draw.Iteration, &draw.Weight, &draw.State}, numbers(draw.Theta), numbers(draw.Derived))
	columns := []string{"chain, iteration, weight, state_id", thetaColumns(len(draw.Theta))}
	for i := range draw.Derived {
		columns = append(columns, derivedColumn(i+1))
	}
	// The view's loops give this order; ORDER BY would sort the whole run.
	query := `SELECT ` + strings.Join(columns, ", ") + ` FROM states WHERE run_id = ?1`
	chained, args := run.Problem.Settings.Method.HasChains(), []any{run.ID}
	if chained && thin > 1 {
		query, args = query+` AND (iteration - 1) % ?2 = 0`, append(args, thin)
	}
	var seen int64
	return d.explainRead(each(ctx, d.reader, func(rows *sql.Rows) error {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		draw.Chain = int(chain)
		if seen++; !chained {
			draw.Iteration = seen
		}
		if (draw.Iteration-1)%thin != 0 {
			return nil
		}
		return visit(draw)
	}, query, args...))
}
