package sampler

import (
	"context"

	"abcdb/internal/base/badinput"
	"abcdb/sampler/internal/audit"
	"abcdb/sampler/internal/population"
)

// Audit spends that many simulations, by importance sampling, to measure what
// the run's latest surrogate removes, and stores the result. It changes no draw.
func Audit(ctx context.Context, p Problem, m Model, store Store, workers int, simulations int64) (none AuditResult, err error) {
	handed, err := assemble(p, m, store, workers)
	method := p.Settings.Method.row()
	switch {
	case err != nil:
		return none, err
	case simulations < 1:
		return none, badinput.Errorf("an audit needs at least one simulation")
	case !method.NeedsTolerance:
		return none, badinput.Errorf("an audit measures what a surrogate removes from an ABC posterior, and the method %s removes nothing", p.Settings.Method)
	case method.hasNoH:
		return none, badinput.Errorf("an audit measures what h removes, and the method %s has no h; compare its posterior with that of oejmcmc", p.Settings.Method)
	}
	done, gp, err := handed.reopen()
	if err != nil {
		return none, err
	}
	a := audit.Audit{Executor: handed.executor, Space: handed.space, Seed: handed.seed(), Design: done.Design, Tolerance: handed.tolerance(done)}
	if method.Draws == Particles {
		last, err := population.Open(handed.executor.Log)
		if err != nil {
			return none, err
		}
		a.Tolerance.Epsilon = last.Epsilon
	}
	if a.Tolerance.Epsilon == 0 || method.Surrogate == Cuts && !gp.Trained() {
		return none, badinput.Errorf("the run has not begun to sample, so there is nothing to audit; resume it first")
	}
	if a.Screen, err = gp.Screen(a.Tolerance.Epsilon); err != nil {
		return none, err
	}
	defer handed.watch(0)()
	return a.Run(ctx, simulations)
}
