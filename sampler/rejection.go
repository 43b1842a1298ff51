package sampler

import (
	"context"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/pilot"
)

// Rejection keeps the independent draws from the prior that come within the
// tolerance.
const Rejection Method = "rejection"

func rejectionRow() row {
	r := abcRow(Rejection, Independent, runRejection)
	r.forecast = func(p Problem, d Distance) Forecast {
		return p.Settings.afterPilot(pilot.Calibrate, d, p.Settings.Iterations)
	}
	return r
}

func runRejection(ctx context.Context, p parts) error {
	done, err := p.runPilot(ctx, p.pilot(pilot.Calibrate))
	if err != nil {
		return err
	}
	x := p.executor
	stream, err := x.Log.Open(design.PriorStream(PhaseSample, 1, p.tolerance(done), ReadStates))
	if err != nil {
		return err
	}
	err = x.Sweep(ctx, design.Independent(stream, p.space, p.seed(), p.Iterations, x.Budget()))
	switch {
	case err != nil || x.Log.Count(PhaseSample).Accepted > 0:
		return err
	case !x.HasSucceeded():
		return x.Failing()
	}
	return exec.Unreachable(x.Log, done.Epsilon(), "no draw was accepted", "Raise epsilon, resume with more iterations, or use the method ejasmc.")
}
