package db

import (
	"context"

	"abcdb/sampler"
)

// Sample is shorthand for calling [sampler.Run] within [Run.Advance].
func (r *Run) Sample(ctx context.Context, model sampler.Model, workers int) (sampler.Stop, error) {
	return r.Advance(ctx, func(p sampler.Problem, s sampler.Archive) (sampler.Stop, error) {
		return sampler.Run(ctx, p, model, s, workers)
	})
}

// Audit is shorthand for calling [sampler.Audit] within [Run.Amend].
func (r *Run) Audit(ctx context.Context, model sampler.Model, workers int, simulations int64) (result sampler.AuditResult, err error) {
	err = r.Amend(ctx, func(p sampler.Problem, s sampler.Archive) (err error) {
		result, err = sampler.Audit(ctx, p, model, s, workers, simulations)
		return err
	})
	return result, err
}

// Lower calls [sampler.Lower] within [Run.Amend], and stores the tolerance for the
// next call to [Run.Advance].
func (r *Run) Lower(ctx context.Context, model sampler.Model, epsilon float64) error {
	var lowered sampler.Problem
	err := r.Amend(ctx, func(p sampler.Problem, s sampler.Archive) (err error) {
		lowered, err = sampler.Lower(ctx, p, model, s, epsilon)
		return err
	})
	if err != nil {
		return err
	}
	return r.saveSettings(ctx, lowered.Settings)
}
