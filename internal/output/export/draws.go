// Package export streams what a run stored, with its parameters by name and in
// an order that does not depend on how it was run.
package export

import (
	"cmp"
	"context"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/base/weights"
	"abcdb/internal/output/posterior"
	"abcdb/internal/output/table"
	"abcdb/internal/output/verdict"
)

// A Job is one run on its way out.
type Job struct {
	DB     *db.DB
	Run    db.RunInfo
	Format table.Format
}

// names are those of the parameters.
func (j Job) names() []string { return posterior.Names(j.Run.Problem)[:len(j.Run.Problem.Parameters)] }

// drawWriter numbers draws as R's package posterior does.
type drawWriter struct {
	*table.Writer
	cells    []table.Cell
	weighted bool
	// Thinned draws are numbered anew, without gaps.
	chain            int
	iteration, draws int64
}

func (j Job) newDrawWriter(out io.Writer, weighted bool) *drawWriter {
	columns := slices.Concat([]string{".chain", ".iteration", ".draw"}, posterior.Names(j.Run.Problem))
	if weighted {
		columns = append(columns, ".log_weight")
	}
	return &drawWriter{Writer: table.New(out, j.Format, columns...), weighted: weighted}
}

func (w *drawWriter) write(d db.Draw) error {
	if d.Chain != w.chain {
		w.chain, w.iteration = d.Chain, 0
	}
	w.iteration++
	w.draws++
	w.cells = append(w.cells[:0], table.Int(w.chain), table.Int(w.iteration), table.Int(w.draws))
	for _, values := range [...][]float64{d.Theta, d.Derived} {
		for _, v := range values {
			w.cells = append(w.cells, table.Float(v))
		}
	}
	if w.weighted {
		w.cells = append(w.cells, table.Float(math.Log(d.Weight)))
	}
	return w.Row(w.cells...)
}

// Draws writes the first of every thin draws of each chain, and counts them.
func (j Job) Draws(ctx context.Context, out io.Writer, thin int64) (int64, error) {
	w := j.newDrawWriter(out, j.Run.Problem.Settings.Method.Weighted())
	if err := j.DB.Draws(ctx, j.Run, thin, w.write); err != nil {
		return 0, err
	}
	return w.draws, w.Close()
}

// Resample writes n draws of equal weight, as one chain. It resamples
// systematically, from an offset that the run's seed fixes.
func (j Job) Resample(ctx context.Context, out io.Writer, thin, n int64) error {
	var total float64
	if err := j.DB.Draws(ctx, j.Run, thin, func(d db.Draw) error { total += d.Weight; return nil }); err != nil {
		return err
	}
	if total == 0 {
		return badinput.Errorf("nothing to resample: %s", verdict.NoDraws(j.Run))
	}
	w := j.newDrawWriter(out, false)
	picks := weights.Systematic{N: n, Total: total, Offset: rand.New(rand.NewPCG(uint64(j.Run.Problem.Settings.Seed), 0)).Float64()}
	err := j.DB.Draws(ctx, j.Run, thin, func(d db.Draw) error {
		d.Chain = 1
		for range picks.Copies(d.Weight) {
			if err := cmp.Or(w.write(d), ctx.Err()); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return w.Close()
}
