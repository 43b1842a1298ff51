package sampler

import (
	"context"

	"abcdb/internal/base/badinput"
	"abcdb/sampler/internal/chains"
	"abcdb/sampler/internal/pilot"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/internal/step"
	"abcdb/surrogate"
)

// GPABC lets the surrogate stand in for the simulator (Järvenpää and others, 2018).
const GPABC Method = "gpabc"

func gpABCRow() row {
	r := chainsRow(GPABC, runGPABC)
	r.Surrogate, r.Modelled, r.hasNoH = Emulates, true, true
	r.forecast = func(p Problem, d Distance) Forecast {
		f := p.Settings.afterPilot(pilot.Explore, d, int64(p.Settings.Chains)*(p.Settings.Warmup+p.Settings.Iterations))
		f.Simulations = f.Pilot
		return f
	}
	r.Caveat = "The method gpabc lets the surrogate stand in for the simulator, so these draws can be far from the ABC posterior " +
		"and no diagnostic would show it. Check them against a run with --method ejmcmc or importance."
	r.Rejections = "The surrogate stood in for the simulator, so the posterior is only as right as the surrogate."
	r.SurrogateDid = "Here it stood in for the simulator."
	r.Failures = "The surrogate does not learn from them, so draws may lie where the simulator fails."
	return r
}

func runGPABC(ctx context.Context, p parts) error {
	done, err := p.runPilot(ctx, p.pilot(pilot.Explore))
	if err != nil {
		return err
	}
	options := p.Surrogate.screen(p.tolerance(done))
	options.Focus, options.Online = nil, nil
	gp, err := p.openSurrogate(done, options)
	if err != nil {
		return err
	}
	if why, err := gp.Obstacle(); err != nil {
		return err
	} else if why != "" {
		return badinput.Errorf("the method gpabc needs a surrogate, but %s", why)
	}
	if err := gp.Train(ctx); err != nil {
		return err
	}
	model, err := gp.Model(1)
	if err != nil {
		return err
	}
	sampler := p.chains(done, gp)
	sampler.Kernel = func(*screen.Screen) chains.Kernel {
		return emulatedKernel{step.Step{Space: p.space, K: sampler.Tolerance}, model}
	}
	sampler.Lookahead, sampler.StartNear, sampler.IfLost = 1, true, "The surrogate gives such a distance no chance; raise epsilon."
	return sampler.Run(ctx)
}

// An emulatedKernel weights a state by its record's Factor, the predicted P(Δ < ε).
type emulatedKernel struct {
	step.Step
	model *surrogate.Model
}

func (k emulatedKernel) Stream(phase Phase, kind Kind, chain int) Stream {
	s := k.Step.Stream(phase, kind, chain)
	s.Rule = RuleEmulated
	return s
}

func (k emulatedKernel) predict(r *Record, z []float64) {
	p := k.model.Predict(z)
	r.H, r.Factor, r.Version = k.model.Quantile(p, 0), k.model.Below(p, k.K.Epsilon), 1
}

func (k emulatedKernel) Start(r Record) step.State {
	k.predict(&r, k.Space.Scaled(r.Theta))
	return k.Finish(step.State{}, &r)
}

func (k emulatedKernel) Begin(from *step.State, q *proposal.Moves, random *proposal.Proposer, id ID) Record {
	r := k.Step.Begin(from, q, random, id)
	if r.Outcome != NoOutcome {
		return r
	}
	k.predict(&r, random.Z)
	if r.Outcome, r.Seed = Accepted, 0; !(r.W < r.Bound*r.Factor) {
		r.Outcome = EarlySurrogate
	}
	return r
}

func (k emulatedKernel) Finish(_ step.State, r *Record) step.State {
	return step.State{Origin: proposal.OriginAt(r, k.Space), Weight: r.Factor}
}
