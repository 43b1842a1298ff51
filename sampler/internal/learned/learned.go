// Package learned samples the posterior under a likelihood that networks learn
// from simulations, in rounds that close in on it (Papamakarios, Sterratt and
// Murray, 2019).
package learned

import (
	"context"

	"abcdb/internal/base/badinput"
	"abcdb/sampler/dataset"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
	"abcdb/sampler/simulation"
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
	Replay simulation.Simulator
	// Budget is the number of simulations to spend, in all.
	Budget int64
	// CanSimulate is false if the user has no simulator to spend more on.
	CanSimulate bool
}

type checkpoint struct {
	Learned struct {
		donation
		// Plan has the number of simulations of each round.
		Plan []int64 `json:"plan"`
		// Done is the last finished round, Trained the last with a fit, and Drawn that of the posterior.
		Done    int `json:"done"`
		Trained int `json:"trained"`
		Drawn   int `json:"drawn"`
	} `json:"learned"`
}

// Run goes on from wherever the store has got to.
func (s Sampler) Run(ctx context.Context) error {
	log := s.Executor.Log
	saved, err := runlog.Attach[checkpoint](log)
	if err != nil {
		return err
	}
	state := &saved.Learned
	if state.Plan == nil {
		if state.donation, err = s.borrow(); err != nil {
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
	library := &library{Sampler: s, donation: state.donation, features: newFeatures(s.Space)}
	q, err := s.load(state.Trained)
	for err == nil && state.Done < len(state.Plan) {
		var m record.Milestone
		if q, m.Fits, err = s.round(ctx, library, q, state.Plan, state.Done+1); err == nil {
			if state.Done++; m.Fits != nil {
				state.Trained = state.Done
			}
			err = log.Save(m)
		}
	}
	if err != nil {
		return exec.RanOut(err, "in round %d of %d", state.Done+1, len(state.Plan))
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
