package db

import (
	"context"
	"database/sql"
	"fmt"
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
	switch {
	case !run.Problem.Settings.Method.HasChains():
		var seen int64
		return d.readDraws(ctx, run, `states WHERE run_id = ?`, func(draw Draw) error {
			if seen++; (seen-1)%thin != 0 {
				return nil
			}
			draw.Iteration = seen
			return visit(draw)
		})
	case thin > 1:
		return d.readDraws(ctx, run, fmt.Sprintf(`states WHERE run_id = ? AND (iteration - 1) %% %d = 0`, thin), visit)
	}
	return d.readDraws(ctx, run, movesOfChains(len(run.Problem.Parameters)), fillStays(visit))
}

// movesOfChains is the view "states" of one run, but only where a chain starts,
// moves or ends. Most iterations do none of these, and are dear to fetch.
func movesOfChains(parameters int) string {
	return `(SELECT s.run_id, s.chain, l.id & 4294967295 AS iteration, 1.0 AS weight, t.id AS state_id, ` + thetaColumns(parameters) + `
		FROM streams s
		CROSS JOIN (SELECT id, outcome, back FROM log) l ON l.id > s.stream_id << 32 AND l.id < (s.stream_id + 1) << 32
		CROSS JOIN log t ON t.id = CASE l.outcome WHEN 5 THEN l.id ELSE l.id - l.back END
		WHERE s.run_id = ? AND s.phase = 'sample' AND s.kind = 'chain'
			AND (l.outcome = 5 OR l.id & 4294967295 IN (1, s.last_iteration))) AS states`
}

// fillStays repeats each draw until the iteration of its chain's next one.
func fillStays(visit func(Draw) error) func(Draw) error {
	var last, lent Draw
	return func(next Draw) error {
		for last.Chain == next.Chain && last.Iteration+1 < next.Iteration {
			last.Iteration++
			lent.copyFrom(last) // visit may change the values
			if err := visit(lent); err != nil {
				return err
			}
		}
		last.copyFrom(next)
		return visit(next)
	}
}

func (d *Draw) copyFrom(other Draw) {
	other.Theta, other.Derived = append(d.Theta[:0], other.Theta...), append(d.Derived[:0], other.Derived...)
	*d = other
}

// readDraws visits the rows of a source named "states", whose one placeholder is
// the run's id. Its loops give the order; ORDER BY would sort the whole run.
func (d *DB) readDraws(ctx context.Context, run RunInfo, source string, visit func(Draw) error) error {
	draw := Draw{Theta: make([]float64, len(run.Problem.Parameters)), Derived: make([]float64, len(run.Problem.Derived))}
	targets := []any{whole(&draw.Chain), whole(&draw.Iteration), (*number)(&draw.Weight), whole(&draw.State)}
	targets = slices.Concat(targets, numbers(draw.Theta), numbers(draw.Derived))
	columns := []string{"chain, iteration, weight, state_id", thetaColumns(len(draw.Theta))}
	for i := range draw.Derived {
		columns = append(columns, derivedColumn(i+1))
	}
	return d.explainRead(each(ctx, d.reader, func(rows *sql.Rows) error {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		return visit(draw)
	}, `SELECT `+strings.Join(columns, ", ")+` FROM `+source, run.ID))
}
