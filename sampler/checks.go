package sampler

import (
	"context"

	"abcdb/sampler/internal/checks"
)

// checkWidth stores the check width of an ABC run, if it has outputs. It runs
// no simulation but those of [Model.Replay].
func checkWidth(ctx context.Context, p parts) error {
	m, log := p.model, p.executor.Log
	if m.Distance == nil || p.KeepOutputs == KeepNone && m.Replay == nil {
		return nil
	}
	accepted, err := checks.ReadAccepted(ctx, log, p.space, m.Replay, m.Observed)
	if err != nil {
		return err
	}
	remedy := "To learn it from the stored simulations, with no tolerance: abcdb refine"
	if p.KeepOutputs != KeepAll && m.Replay == nil {
		remedy = "To do without one, run it again with --method learned"
	}
	if width := checks.Width(accepted, p.names, remedy); width != nil {
		return log.Save(Milestone{Checks: width})
	}
	return nil
}

// checkSolver stores the check solver, if the model has a stricter one and the run has draws.
func checkSolver(ctx context.Context, p parts) error {
	if p.model.Solvers == nil {
		return nil
	}
	s := checks.Solver{Log: p.executor.Log, Space: p.space, Seed: p.seed(), Likelihood: p.Method.row().Input.Likelihood, Observed: p.model.Observed}
	var none error
	if s.Usual, s.Strict, none = p.model.Solvers.Pair(s.Likelihood); none != nil {
		return nil
	}
	made, err := s.Check(ctx)
	if made == nil {
		return err
	}
	return s.Log.Save(Milestone{Checks: made})
}
