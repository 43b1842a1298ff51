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
