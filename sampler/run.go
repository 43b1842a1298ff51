package sampler

import (
	"context"
	"errors"
	"fmt"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/runlog"
)

// A Reason says why a run stopped without an error.
type Reason string

// The values are stored as the run's stop_reason.
const (
	Completed        Reason = "completed"
	OutOfSimulations Reason = "max_simulations"
	OutOfTime        Reason = "max_time"
	Stalled          Reason = "stalled"
)

// A Stop is how a run ended. All its work is in the store.
type Stop struct {
	Reason Reason
	// Short is true if the run has not reached its target.
	Short bool
	// Advice says in plain words what happened and what to do, if Short.
	Advice string
}

// Run samples the problem into the store, with up to that many simulations at
// once, from wherever the store has got to. When ctx ends it returns ctx's
// error, having handed the store every simulation that finished.
func Run(ctx context.Context, p Problem, m Model, store Store, workers int) (Stop, error) {
	handed, err := assemble(p, m, store, workers)
	if err != nil {
		return Stop{}, err
	}
	method := p.Settings.Method.row()
	if method.run == nil {
		return Stop{}, badinput.Errorf("the run only holds simulations that were made elsewhere; \"abcdb refine\" learns the posterior from them")
	}
	defer handed.watch(p.Settings.MaxTime)()
	stop, err := conclude(method.run(ctx, handed), p.Settings, handed.executor.Log)
	if err == nil && method.NeedsTolerance {
		err = checkWidth(ctx, handed)
	}
	if err == nil && stop.Reason != OutOfTime {
		err = checkSolver(ctx, handed)
	}
	return stop, err
}

func assemble(p Problem, m Model, store Store, workers int) (parts, error) {
	if err := p.Validate(); err != nil {
		return parts{}, err
	}
	onlyLearns := p.Settings.Method.row().OnlyLearns(p.Settings.MaxSimulations)
	if m.Simulator == nil && !onlyLearns || workers < 1 {
		return parts{}, badinput.Errorf("a run needs a simulator and at least one worker")
	}
	if (m.Derived != nil) != (len(p.Derived) > 0) {
		return parts{}, badinput.Errorf("derived quantities need both their names in the problem and their code in the model")
	}
	if err := ValidateConstraint(p.Parameters, m.Constraint); err != nil {
		return parts{}, err
	}
	if start := p.Settings.Start; start != nil && m.Constraint != nil && !m.Constraint.Allows(start) {
		return parts{}, badinput.Errorf("sampler.start: %v breaks model.constraints; give values that meet them, or leave it out", start)
	}
	log, err := runlog.New(runlog.Deriving(store, m.Derived))
	if err != nil {
		return parts{}, err
	}
	pool := exec.NewPool(log, workers, p.Settings.MaxSimulations)
	names := numeric.Map(p.Parameters, func(parameter Parameter) string { return parameter.Name })
	return parts{p.Settings, m, names, spaceOf(p.Parameters, m.Constraint), pool.Executor(m.Simulator, m.Distance, p.Settings.KeepOutputs)}, nil
}

// conclude turns a method's reason for stopping into a Stop.
func conclude(err error, s Settings, log *runlog.Log) (Stop, error) {
	if err == nil {
		return Stop{Reason: Completed}, nil
	}
	if stall, ok := errors.AsType[exec.Stall](err); ok {
		return Stop{Reason: Stalled, Short: true, Advice: stall.Error()}, nil
	}
	limit, ok := errors.AsType[exec.Limit](exec.RanOut(err, "after %d proposals", log.Count(PhaseSample).Records))
	if !ok {
		return Stop{}, err
	}
	stop, what := Stop{Reason: OutOfTime}, fmt.Sprintf("max_time (%v)", s.MaxTime)
	if errors.Is(limit, exec.ErrBudget) {
		stop, what = Stop{Reason: OutOfSimulations}, fmt.Sprintf("max_simulations (%d)", s.MaxSimulations)
	}
	if limit.Where != "" {
		stop.Short, stop.Advice = true, fmt.Sprintf("%s ran out %s. Resume with a larger one to go on.", what, limit.Where)
	}
	return stop, nil
}
