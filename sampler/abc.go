package sampler

import (
	"context"
	"fmt"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/methods"
	"abcdb/sampler/internal/pilot"
)

// abcRow has what the methods with a tolerance share.
func abcRow(name Method, draws Draws, run func(context.Context, parts) error) row {
	return row{
		Row: methods.Row{
			Name: string(name), Input: distances, Checks: []string{"width"}, Progress: abcProgress("draws"),
			Words: methods.Words{MoreDraws: "Resume with more --iterations, or run again with a larger epsilon."},
		},
		Traits: Traits{Draws: draws, NeedsTolerance: true}, run: run, validate: needsTolerance,
	}
}

func chainsRow(name Method, run func(context.Context, parts) error) row {
	r := abcRow(name, Chains, run)
	r.Progress = abcProgress("iterations")
	r.forecast = func(p Problem, d Distance) Forecast {
		s, goal := p.Settings, pilot.Explore
		if name.Traits().Surrogate == NoSurrogate && s.Start != nil && s.Proposal != nil {
			goal = pilot.Calibrate
		}
		f := s.afterPilot(goal, d, int64(s.Chains)*(s.Warmup+s.Iterations))
		f.Bound = true
		return f
	}
	return r
}

// cutting returns the row with a surrogate that rejects early.
func (r row) cutting(unscreened Method) row {
	r.Surrogate, r.Unscreened, r.Screen = Cuts, unscreened, "surrogate"
	return r
}

func needsTolerance(s Settings) error {
	if s.hasTolerance() {
		return nil
	}
	return badinput.Errorf("%s: the method %s needs a tolerance: give epsilon, or epsilon_quantile (0.01 is a good start)", badinput.Key("sampler"), s.Method)
}

// afterPilot forecasts a pilot, and that many simulations after it.
func (s Settings) afterPilot(goal pilot.Goal, d Distance, sampling int64) Forecast {
	_, size := s.pilot(goal).Sizes(d)
	return Forecast{Pilot: size, Simulations: size + sampling, Proposals: size + sampling}
}

// abcProgress counts proposals in that unit after the pilot, or with "" the budget.
func abcProgress(unit string) func(methods.Run) (methods.Position, error) {
	return func(run methods.Run) (methods.Position, error) {
		p, proposals := run.Spending(run.MaxSimulations), map[Phase]int64{}
		p.Phase = PhasePilot
		for _, s := range run.Streams {
			if s.Phase == PhaseSample || s.Phase == PhaseWarmup && p.Phase == PhasePilot {
				p.Phase = s.Phase
			}
			if s.Rule != "" {
				proposals[s.Phase] += s.Records
			}
		}
		switch {
		case p.Phase == PhasePilot && p.Done > run.Training: // for a learned distance, a quantile or the guard
			p.Total = 0
		case p.Phase == PhasePilot:
			p.Total = run.Training
		case unit == "":
		case p.Phase == PhaseWarmup:
			p.Done, p.Total, p.Unit = proposals[p.Phase], run.Warmup, unit
		default:
			p.Done, p.Total, p.Unit = proposals[p.Phase], run.Iterations, unit
		}
		if s, _ := run.Latest(p.Phase, KindGeneration); s.Chain > 0 {
			p.Generation, p.Stage = s.Chain, fmt.Sprintf("generation %d at epsilon %.4g", s.Chain, s.Tolerance.Epsilon)
		}
		return p, nil
	}
}
