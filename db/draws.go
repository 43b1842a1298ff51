package db

import (
	"context"
	"database/sql"
	"slices"
)

// Draws streams a run's posterior, ordered by chain and iteration, until visit
// returns an error. It gives the first of every thin draws of each chain. Theta
// and Derived are reused from call to call.
func (d *DB) Draws(ctx context.Context, run RunInfo, thin int64, visit func(Draw) error) error {
	thin = max(thin, 1)
	if run.Problem.Settings.Method.HasChains() {
		return d.explainRead(d.chainDraws(ctx, run, thin, visit))
	}
	draw := newDraw(run)
	draw.Chain = 1
	targets := slices.Concat([]any{(*number)(&draw.Weight), whole(&draw.State)}, numbers(draw.Theta), numbers(draw.Derived))
	// The view's loops give the order; ORDER BY would sort the whole run.
	return d.explainRead(each(ctx, d.reader, func(rows *sql.Rows) error {
		draw.Iteration++
		if (draw.Iteration-1)%thin != 0 {
			return nil
		}
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		return visit(draw)
	}, `SELECT weight, state_id, `+valueColumns(run.Problem)+` FROM states WHERE run_id = ?`, run.ID))
}
