package db

import (
	"context"
	"database/sql"
	"slices"
	"strings"

	"abcdb/sampler"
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

func newDraw(run RunInfo) Draw {
	return Draw{Theta: make([]float64, len(run.Problem.Parameters)), Derived: make([]float64, len(run.Problem.Derived))}
}

// valueColumns are a draw's parameters and derived quantities, in a query on "states".
func valueColumns(p sampler.Problem) string {
	columns := []string{thetaColumns(len(p.Parameters))}
	for i := range p.Derived {
		columns = append(columns, derivedColumn(i+1))
	}
	return strings.Join(columns, ", ")
}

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
