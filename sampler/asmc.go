package sampler

import (
	"cmp"
	"context"

	"abcdb/internal/base/badinput"
	"abcdb/sampler/internal/pilot"
	"abcdb/sampler/internal/population"
	"abcdb/sampler/internal/screen"
)

// Adaptive SMC (Del Moral, Doucet and Jasra, 2012), with two kinds of moves.
const (
	EjASMC Method = "ejasmc" // those of EjMCMC
	ASMC   Method = "asmc"   // those of OejMCMC
)

func asmcRow() row { return particlesRow(ASMC, pilot.Calibrate, runASMC) }

func ejASMCRow() row { return particlesRow(EjASMC, pilot.Explore, runEjASMC).cutting(ASMC) }

func particlesRow(name Method, goal pilot.Goal, run func(context.Context, parts) error) row {
	r := abcRow(name, Particles, run)
	r.Progress, r.MoreDraws = abcProgress(""), "Run again with more --particles, or a larger epsilon."
	r.validate = func(s Settings) error {
		if s.hasTolerance() || s.MaxSimulations > 0 || s.MaxTime > 0 {
			return nil
		}
		return badinput.Errorf("%s: the method %s needs a place to stop: give epsilon, epsilon_quantile or max_simulations", badinput.Key("sampler"), name)
	}
	r.forecast = func(p Problem, d Distance) Forecast {
		s := p.Settings
		sampling := 15 * int64(s.Particles) // as on the bundled problems
		if !s.hasTolerance() {
			sampling = cmp.Or(s.MaxSimulations, sampling)
		}
		f := s.afterPilot(goal, d, sampling)
		f.Rough = true
		return f
	}
	return r
}

func runASMC(ctx context.Context, p parts) error {
	done, err := p.runPilot(ctx, p.particlesPilot(pilot.Calibrate))
	if err != nil {
		return err
	}
	return sampleParticles(ctx, p, done, nil)
}

func runEjASMC(ctx context.Context, p parts) error {
	done, err := p.runPilot(ctx, p.particlesPilot(pilot.Explore))
	if err != nil {
		return err
	}
	options := p.Surrogate.screen(p.tolerance(done))
	if options.Focus != nil && done.Reached() > 0 {
		options.Focus.Epsilon = done.Reached()
	} else if options.Focus != nil {
		// With no tolerance of the pilot's own, take that of its best tenth.
		options.Focus.Share = 0.1
	}
	gp, err := p.trainSurrogate(ctx, done, options)
	if err != nil {
		return err
	}
	return sampleParticles(ctx, p, done, gp)
}

func (s Settings) particlesPilot(goal pilot.Goal) pilot.Options {
	o := s.pilot(goal)
	o.Particles = s.Particles
	return o
}

func sampleParticles(ctx context.Context, p parts, done *pilot.Pilot, gp *screen.Surrogate) error {
	// The pilot and the surrogate keep the target that the run began with; see [Lower].
	target := Tolerance{Kernel: p.Kernel, Epsilon: cmp.Or(p.Epsilon, done.Epsilon())}
	particles := &population.Population{
		Schedule: population.Schedule{Target: target, Size: p.Particles, Gamma: p.Gamma},
		Executor: p.executor, Space: p.space, Seed: p.seed(), Phase: PhaseSample, Draws: ReadPopulation, Surrogate: gp,
	}
	return particles.Sample(ctx, done.Handover())
}
