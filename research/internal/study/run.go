// Package study has what the research commands share: a whole run in one call,
// and Markdown tables.
package study

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"abcdb/db"
	"abcdb/internal/base/numeric"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/posterior"
	"abcdb/sampler"
)

// A Run is a finished run with its draws.
type Run struct {
	db.RunInfo
	Sample *posterior.Sample
}

// Sample stores a new run and samples until it stops. A donor other than 0 is
// the run whose simulations it trains on.
func Sample(ctx context.Context, d *db.DB, name string, p *problem.Problem, donor int64, workers int) (id int64, err error) {
	if err := p.Validate(); err != nil {
		return 0, err
	}
	source, err := p.Encode()
	if err != nil {
		return 0, err
	}
	model, err := p.Open()
	if err != nil {
		return 0, err
	}
	defer func() { err = cmp.Or(err, model.Close()) }()
	run, err := d.Start(ctx, db.NewRun{Name: name, Problem: p.Problem, Source: source, TrainFrom: donor})
	if err != nil {
		return 0, err
	}
	_, err = run.Sample(ctx, model.Model, workers)
	return run.ID(), cmp.Or(err, run.Close())
}

// Scratch creates a database, which discard closes and deletes.
func Scratch(ctx context.Context) (d *db.DB, discard func() error, err error) {
	folder, err := os.MkdirTemp("", "abcdb-study-")
	if err != nil {
		return nil, nil, err
	}
	if d, err = db.Create(ctx, filepath.Join(folder, "trial.db"), db.Options{}); err != nil {
		return nil, nil, errors.Join(err, os.RemoveAll(folder))
	}
	return d, func() error { return errors.Join(d.Close(), os.RemoveAll(folder)) }, nil
}

// Draw returns values from the priors that meet a constraint, which may be nil. It
// shares no code with the samplers.
func Draw(parameters []sampler.Parameter, c sampler.Constraint, random *rand.Rand) []float64 {
	theta := make([]float64, len(parameters))
	for {
		for i, p := range parameters {
			theta[i] = p.Prior.Quantile(random.Float64())
		}
		if c == nil || c.Allows(theta) {
			return theta
		}
	}
}

// Load reads a run back.
func Load(ctx context.Context, d *db.DB, id int64) (r Run, err error) {
	if r.RunInfo, err = d.Info(ctx, id); err != nil {
		return r, err
	}
	r.Sample, err = posterior.Load(ctx, d, r.RunInfo, posterior.Options{})
	return r, err
}

// Marginals has one for each parameter. The run must have draws.
func (r Run) Marginals() []posterior.Marginal {
	return numeric.Map(numeric.Indices(len(r.Sample.Parameters)), r.Sample.Marginal)
}

// LeastESS is the smallest effective sample size.
func LeastESS(marginals []posterior.Marginal) float64 {
	return slices.Min(numeric.Map(marginals, posterior.Marginal.ESS))
}
