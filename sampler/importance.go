package sampler

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/checks"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/importance"
	"abcdb/sampler/internal/pilot"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/internal/step"
)

// Importance is importance sampling that the surrogate guides.
const Importance Method = "importance"

// guided is what a surrogate did in the role [Guides].
const guided = "It only chose where to simulate. The method makes up for its errors, so they cost simulations and leave the posterior right."

func importanceRow() row {
	r := abcRow(Importance, Weighted, runImportance)
	r.Surrogate, r.Budget, r.SpendsBudget = Guides, 30_000, true
	r.Progress, r.Checks = abcProgress(""), []string{"width", "weights"}
	r.SurrogateDid, r.MoreDraws = guided, "Resume with a larger --max-simulations, or run again with a larger epsilon."
	r.validate = func(s Settings) error {
		if s.MaxSimulations == 0 {
			return badinput.Errorf("%s: the method %s runs until it has spent them, so it needs a number", badinput.Key("sampler.max_simulations"), Importance)
		}
		return needsTolerance(s)
	}
	r.forecast = func(p Problem, d Distance) Forecast {
		return p.Settings.afterPilot(pilot.Explore, d, p.Settings.MaxSimulations)
	}
	return r
}

type importanceCheckpoint struct {
	// Mixture is the fit to the pilot that candidates are drawn from.
	Mixture *proposal.Mixture `json:"mixture,omitempty"`
}

func runImportance(ctx context.Context, p parts) error {
	done, err := p.runPilot(ctx, p.pilot(pilot.Reach))
	if err != nil {
		return err
	}
	t, log := p.tolerance(done), p.executor.Log
	gp, err := p.trainSurrogate(ctx, done, p.Surrogate.screen(t))
	if err != nil {
		return err
	}
	fit, err := importanceMixture(log, done, t)
	if err != nil {
		return err
	}
	const priorShare = 0.15
	candidates := importance.Sampler{Executor: p.executor, Space: p.space, Seed: p.seed(), Q: proposal.NewDefensive(fit, p.space, priorShare)}
	continuation, err := guidedContinuation(ctx, candidates, gp)
	if err != nil {
		return err
	}
	stream := importance.Stream(PhaseSample, 1, t)
	stream.Draws = ReadStates
	if stream, err = log.Open(stream); err != nil {
		return err
	}
	err = candidates.Spend(ctx, stream, continuation, p.executor.Budget())
	switch {
	case !errors.Is(err, exec.ErrBudget):
		return err
	case log.Count(PhaseSample).Accepted == 0:
		return exec.RanOut(err, "before any candidate fell within epsilon")
	}
	return cmp.Or(checkWeights(log, stream.ID), exec.Reached(err))
}

func checkWeights(log *runlog.Log, candidates StreamID) error {
	var weights []float64
	err := log.Each(candidates, func(r Record) {
		if r.Outcome == Accepted {
			weights = append(weights, r.Weight)
		}
	})
	if err != nil {
		return err
	}
	return log.Save(Milestone{Checks: checks.Weights(weights, "Resume with a larger --max-simulations, or compare with --method ejasmc.")})
}

func importanceMixture(log *runlog.Log, done *pilot.Pilot, t Tolerance) (*proposal.Mixture, error) {
	saved, err := runlog.Attach[importanceCheckpoint](log)
	if err != nil {
		return nil, err
	}
	if saved.Mixture != nil {
		return saved.Mixture, nil
	}
	d, err := done.Design()
	if err != nil {
		return nil, err
	}
	saved.Mixture = d.Fit(t)
	return saved.Mixture, log.Save(Milestone{})
}

// guidedContinuation thins the candidates towards prior × sqrt(P(Δ < ε)), which
// gives the most effective draws for each simulation. The floor bounds the weights
// where the surrogate is wrong.
func guidedContinuation(ctx context.Context, candidates importance.Sampler, gp *screen.Surrogate) (importance.Continuation, error) {
	const floor, unclipped = 0.1, 0.8
	if !gp.Exists() {
		return func([]float64, float64, *Record) float64 { return 1 }, nil
	}
	model, err := gp.Model(1)
	if err != nil {
		return nil, err
	}
	type tried struct{ worth, mass float64 }
	var all []tried
	epsilon, score := gp.Target.Epsilon, gp.Score()
	err = candidates.DryRun(ctx, PhaseSample, func(z []float64, ratio float64) {
		if p := model.Below(model.Predict(z), epsilon); ratio*p > 0 {
			all = append(all, tried{ratio * math.Sqrt(p), ratio * p})
		}
	})
	// The probability reaches 1 at the worth that most of the posterior stays under.
	full := 0.0
	if len(all) > 0 {
		slices.SortFunc(all, func(a, b tried) int { return cmp.Compare(a.worth, b.worth) })
		worth := numeric.Map(all, func(a tried) float64 { return a.worth })
		mass := numeric.Map(all, func(a tried) float64 { return a.mass })
		full = stat.Quantile(unclipped, stat.Empirical, worth, mass)
	}
	return func(z []float64, ratio float64, r *Record) float64 {
		p := model.Predict(z)
		r.H, r.Version = model.Quantile(p, score), 1
		return min(max(step.Divide(ratio*math.Sqrt(model.Below(p, epsilon)), full), floor), 1)
	}, err
}
