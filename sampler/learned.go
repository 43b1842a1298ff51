package sampler

import (
	"context"

	"abcdb/internal/base/badinput"
	"abcdb/sampler/internal/learned"
)

// Learned samples under a likelihood that networks learn from the simulations.
// With a donor it learns from that run's too, and a budget of 0 spends none.
const Learned Method = "learned"

const learnedBudget = 10_000

func runLearned(ctx context.Context, p parts) error {
	if p.model.Observed == nil {
		return badinput.Errorf("the method learned needs the simulator's outputs, and this one returns only a distance. " +
			"Make it return its outputs and name the data in model.observed, or give a tolerance and use an ABC method such as ejmcmc")
	}
	_, _, borrows, err := p.executor.Log.Donor()
	if err != nil {
		return err
	}
	s := learned.Sampler{Executor: p.executor, Space: p.space, Seed: p.seed(), Observed: *p.model.Observed, Replay: p.model.Replay, Budget: p.MaxSimulations}
	if s.CanSimulate = p.model.Simulator != nil; s.Budget == 0 && !borrows {
		s.Budget = learnedBudget
	}
	if s.Budget > 0 && !s.CanSimulate {
		return badinput.Errorf("a run needs a simulator, or an earlier run to learn from")
	}
	return s.Run(ctx)
}
