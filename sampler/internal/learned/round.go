package learned

import (
	"context"
	"encoding/json"
	"errors"

	"abcdb/internal/base/badinput"
	"abcdb/sampler/record"
	"abcdb/surrogate/likelihood"
)

// round takes the latest likelihood, which is nil at first, and returns the next.
// If there is nothing to learn from yet, it returns the same and no fit.
func (s Sampler) round(ctx context.Context, l *library, last *likelihood.Likelihood, plan []int64, round int) (*likelihood.Likelihood, []record.Fit, error) {
	region, err := s.simulate(ctx, l.features, last, round, plan[round-1])
	if err != nil {
		return nil, nil, err
	}
	final := round == len(plan)
	q, ids, err := s.learn(ctx, l, region, round, final)
	if errors.Is(err, likelihood.ErrConstant) && region != nil {
		// All of the region gives the observed data, so its edge is what there is to learn.
		q, ids, err = s.learn(ctx, l, nil, round, final)
	}
	switch few, constant := errors.Is(err, likelihood.ErrTooFew), errors.Is(err, likelihood.ErrConstant); {
	case (few || constant) && !final:
		return last, nil, nil
	case few:
		return nil, nil, badinput.Errorf("too few of the %d simulations succeeded to learn from. "+
			`"abcdb query failures" shows why any failed; mend that, or resume with a larger --max-simulations`, len(ids))
	case constant:
		return nil, nil, badinput.Errorf("all %d simulations gave the same output, or nearly, so there is nothing to learn. "+
			`See with "abcdb simulate" that the model reads its parameters and its seed, and that the priors cover the data`, len(ids))
	case err != nil:
		return nil, nil, err
	}
	fit, err := describe(q, round, len(plan), ids)
	return q, []record.Fit{fit}, err
}

// simulate spends a round's simulations, and returns their region, or nil for the prior.
func (s Sampler) simulate(ctx context.Context, f features, last *likelihood.Likelihood, round int, size int64) (*likelihood.Region, error) {
	if last == nil {
		return nil, s.simulatePrior(ctx, round, size)
	}
	// The square root keeps the tails and the lesser modes among the simulations.
	guide, err := s.draw(ctx, s.logLikelihood(f, last), 0.5, int(min(max(size, 1000), mostGuides)), rough, "guide", round)
	if err != nil {
		return nil, err
	}
	return f.enclose(guide), s.simulateAt(ctx, guide, round, size)
}

func (s Sampler) learn(ctx context.Context, l *library, region *likelihood.Region, round int, final bool) (*likelihood.Likelihood, []record.ID, error) {
	effort, most := likelihood.Quick, mostForGuiding
	if final {
		effort, most = likelihood.Thorough, mostSimulations
	}
	ids, simulations, err := l.training(ctx, region, most)
	if err == nil && round == 1 && len(l.Borrowed) > 0 {
		err = s.refuseNoiseless(ctx, ids, simulations)
	}
	if err == nil {
		err = s.Executor.Halted(ctx)
	}
	if err != nil {
		return nil, nil, err
	}
	q, err := likelihood.Fit(ctx, simulations, s.Observed, effort, s.Seed.For(record.PhaseSample, "training", round).Random().Uint64())
	return q, ids, err
}

func describe(q *likelihood.Likelihood, round, rounds int, trained []record.ID) (record.Fit, error) {
	layout, networks, units := q.Architecture()
	description, err := json.Marshal(struct {
		Layout   string `json:"layout"`
		Networks int    `json:"networks"`
		Units    int    `json:"units"`
		Rounds   int    `json:"rounds"`
	}{layout, networks, units, rounds})
	if err != nil {
		return record.Fit{}, err
	}
	model, err := q.MarshalBinary()
	return record.Fit{Role: role, Version: round, Description: string(description), Model: model, Trained: trained}, err
}
