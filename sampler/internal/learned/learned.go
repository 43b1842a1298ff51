// Package learned samples the posterior under a likelihood that networks learn
// from simulations, in rounds that close in on it (Papamakarios, Sterratt and
// Murray, 2019).
package learned

import (
	"context"
	"encoding/json"
	"errors"
	"slices"

	"abcdb/internal/badinput"
	"abcdb/internal/dataset"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/record"
	"abcdb/surrogate/likelihood"
)

// role names a round's networks among the stored fits.
const role = "likelihood"

// A Sampler runs the rounds. Each simulates where the last one's likelihood
// points, and then learns a new one from all simulations in that region.
type Sampler struct {
	Executor *exec.Executor
	Space    *prior.Space
	Seed     exec.Seed
	Observed dataset.Table
	// Replay, if not nil, derives outputs again that a donor did not keep.
	Replay exec.Simulator
	// Budget is the number of simulations to spend, in all.
	Budget int64
	// CanSimulate is false if the user has no simulator to spend more on.
	CanSimulate bool
}

type checkpoint struct {
	Learned struct {
		// Borrowed has the last record of each stream of earlier runs that is learned from.
		Borrowed []record.ID `json:"borrowed,omitempty"`
		// Plan has the number of simulations of each round.
		Plan []int64 `json:"plan"`
		// Trained is the last round with a stored fit, and Drawn that of the posterior.
		Trained int `json:"trained"`
		Drawn   int `json:"drawn"`
	} `json:"learned"`
}

// Run goes on from wherever the store has got to.
func (s Sampler) Run(ctx context.Context) error {
	log := s.Executor.Log
	saved, err := record.Attach[checkpoint](log)
	if err != nil {
		return err
	}
	state := &saved.Learned
	if state.Plan == nil {
		if state.Borrowed, err = s.borrow(); err != nil {
			return err
		}
	}
	if state.Plan, err = extend(state.Plan, s.Budget, len(state.Borrowed) > 0); err != nil || state.Drawn == len(state.Plan) {
		return err
	}
	if err := log.Save(record.Milestone{}); err != nil {
		return err
	}
	s.Seed.Salt = len(state.Borrowed) // or a donor with the same seed would have had the same noise
	library := &library{Sampler: s, borrowed: state.Borrowed, features: newFeatures(s.Space)}
	q, err := s.load(state.Trained)
	for err == nil && state.Trained < len(state.Plan) {
		var fit record.Fit
		if q, fit, err = s.round(ctx, library, q, state.Plan, state.Trained+1); err == nil {
			state.Trained++
			err = log.Save(record.Milestone{Fits: []record.Fit{fit}})
		}
	}
	if err != nil {
		return exec.RanOut(err, "in round %d of %d", state.Trained+1, len(state.Plan))
	}
	result, err := s.conclude(ctx, library, q, state.Trained)
	if err != nil {
		return exec.RanOut(err, "while the posterior was being drawn")
	}
	state.Drawn = state.Trained
	return log.Save(result)
}

// extend adds rounds to the plan until it spends the budget. Borrowed simulations
// first get rounds that spend nothing, which find the region to learn from.
func extend(plan []int64, budget int64, borrows bool) ([]int64, error) {
	const mostRounds, leastRound, leastBudget = 5, 200, 100
	left := budget
	for _, size := range plan {
		left -= size
	}
	switch {
	case plan != nil:
	case borrows && budget == 0:
		return make([]int64, 4), nil
	case borrows:
		plan = make([]int64, 2)
	case budget < leastBudget:
		return nil, badinput.Errorf("sampler.max_simulations: the method learned needs at least %d, and usually 1000 or more", leastBudget)
	}
	if left <= 0 {
		return plan, nil
	}
	for rounds := max(1, min(left/leastRound, mostRounds*left/budget)); rounds > 0; rounds-- {
		plan = append(plan, left/rounds)
		left -= left / rounds
	}
	return plan, nil
}

func (s Sampler) load(round int) (*likelihood.Likelihood, error) {
	if round == 0 {
		return nil, nil
	}
	archive, err := s.Executor.Log.Archive()
	if err != nil {
		return nil, err
	}
	data, err := archive.Fit(role, round)
	if err != nil {
		return nil, err
	}
	q := new(likelihood.Likelihood)
	return q, q.UnmarshalBinary(data)
}

// round takes the likelihood of the round before, which is nil in the first.
func (s Sampler) round(ctx context.Context, l *library, last *likelihood.Likelihood, plan []int64, round int) (q *likelihood.Likelihood, fit record.Fit, err error) {
	size := plan[round-1]
	var region *likelihood.Region
	if last == nil {
		err = s.simulatePrior(ctx, size)
	} else {
		// The square root keeps the tails and the lesser modes among the simulations.
		t := s.target(l.features, last, "guide", round)
		var guide []particle
		if guide, err = t.sample(ctx, 0.5, int(min(max(size, 1000), mostGuides)), roughly); err != nil {
			return nil, fit, err
		}
		region = l.features.enclose(guide)
		err = s.simulateAt(ctx, guide, round, size)
	}
	if err != nil {
		return nil, fit, err
	}
	effort, most := likelihood.Quick, mostForGuiding
	if round == len(plan) {
		effort, most = likelihood.Thorough, mostSimulations
	}
	ids, simulations, err := l.training(ctx, region, most)
	if err != nil {
		return nil, fit, err
	}
	if last == nil && size == 0 {
		if err := s.refuseNoiseless(ctx, ids, simulations); err != nil {
			return nil, fit, err
		}
	}
	if err := s.Executor.Halted(ctx); err != nil {
		return nil, fit, err
	}
	q, err = likelihood.Fit(ctx, simulations, s.Observed, effort, s.Seed.For(record.PhaseSample, "training", round).Random().Uint64())
	if err != nil {
		return nil, fit, explain(err, len(ids))
	}
	fit, err = describe(q, round, len(plan), ids)
	return q, fit, err
}

func explain(err error, simulations int) error {
	switch {
	case errors.Is(err, likelihood.ErrTooFew):
		return badinput.Errorf("fewer than %d of the %d simulations succeeded, which is too few to learn from. "+
			`"abcdb query failures" shows why any failed; mend that, or start again with more simulations`, likelihood.MinSimulations, simulations)
	case errors.Is(err, likelihood.ErrConstant):
		return badinput.Errorf("all %d simulations gave the same output, or nearly, so there is nothing to learn. "+
			`See with "abcdb simulate" that the model reads its parameters and its seed, and that the priors cover the data`, simulations)
	}
	return err
}

func describe(q *likelihood.Likelihood, round, rounds int, trained []record.ID) (record.Fit, error) {
	networks, units := q.Size()
	description, err := json.Marshal(struct {
		Layout   likelihood.Layout `json:"layout"`
		Networks int               `json:"networks"`
		Units    int               `json:"units"`
		Rounds   int               `json:"rounds"`
	}{q.Layout(), networks, units, rounds})
	if err != nil {
		return record.Fit{}, err
	}
	model, err := q.MarshalBinary()
	return record.Fit{Role: role, Version: round, Description: string(description), Model: model, Trained: slices.Clone(trained)}, err
}
