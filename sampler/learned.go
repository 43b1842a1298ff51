package sampler

import (
	"context"
	"fmt"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/methods"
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

func learnedRow() row {
	return row{
		Row: methods.Row{
			Name: string(Learned), Input: outputs, Default: learnedByDefault, AnyPriors: true, Refines: true,
			Progress: learnedProgress, Checks: []string{"support", "agreement", "fit"}, Modelled: true, Path: methods.Rounds,
		},
		Traits: Traits{Draws: Independent, Budget: learnedBudget, SpendsBudget: true},
		run:    runLearned,
	}
}

func learnedByDefault(m methods.Model) string {
	if fault := m.NoLikelihood(); fault != nil {
		return fmt.Sprintf("no tolerance is given, and the model has no likelihood: %v", fault)
	}
	return ""
}

func learnedProgress(run methods.Run) (methods.Position, error) {
	trained, planned, err := run.Rounds()
	p := run.Spending(run.MaxSimulations)
	if p.Generation = trained + 1; run.Done {
		p.Generation = trained
	}
	p.Stage = stageOfRound(p.Generation, planned, p.Done >= p.Total)
	if p.Total == 0 { // it only trains
		p.Done, p.Total, p.Unit, p.Stage = int64(trained), int64(planned), "rounds of training", ""
	}
	return p, err
}

// stageOfRound takes the number of rounds as of the last fit, or 0. A larger budget adds more.
func stageOfRound(round, planned int, spent bool) string {
	stage := fmt.Sprint("round ", round)
	switch {
	case round <= planned:
		stage += fmt.Sprint(" of ", planned)
	case spent && planned > 0:
		return "drawing the posterior"
	}
	if spent {
		return "training, " + stage
	}
	return stage
}
