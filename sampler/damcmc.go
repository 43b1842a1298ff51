package sampler

import (
	"cmp"
	"context"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/methods"
	"abcdb/sampler/internal/chains"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/internal/step"
)

// DAMCMC is delayed acceptance with a cheap simulator (Everitt and Rowińska, 2021).
const DAMCMC Method = "damcmc"

func daMCMCRow() row {
	r := chainsRow(DAMCMC, runDAMCMC)
	r.Input.Cheap, r.Screen, r.hasNoH = true, "cheap model", true
	r.Input.Simulations = []string{"rule"} // an import must be able to tell which simulations the cheap model chose
	r.Input.Suits = func(method string, m methods.Model) error {
		if !m.Cheap {
			return badinput.Errorf("%s: %s needs a cheap model; add a table [cheap] with the keys of [model]", badinput.Key("sampler.method"), method)
		}
		return givesDistances(method, m)
	}
	r.Caveat = "The method damcmc keeps only what both the cheap and the real model accept, which can differ from the ABC posterior. " +
		"Check it against a run with --method ejmcmc, or with a larger cheap.epsilon."
	return r
}

func runDAMCMC(ctx context.Context, p parts) error {
	if p.model.Cheap == nil {
		return badinput.Errorf("the method %s needs a cheap model: add a [cheap] table to the problem", DAMCMC)
	}
	sampler, unscreened, err := p.unscreenedChains(ctx)
	if err != nil {
		return err
	}
	k := delayedKernel{
		Step:      unscreened,
		cheap:     p.executor.CheapExecutor(p.model.Cheap, p.model.Distance),
		tolerance: Tolerance{Kernel: p.Kernel, Epsilon: cmp.Or(p.CheapEpsilon, unscreened.K.Epsilon)},
	}
	sampler.Kernel = func(*screen.Screen) chains.Kernel { return k }
	sampler.Lookahead, sampler.IfLost = 1, "The cheap model must come within cheap.epsilon too; try a larger one."
	return sampler.Run(ctx)
}

// A delayedKernel keeps the cheap model's distance as a record's H.
type delayedKernel struct {
	step.Step
	cheap *exec.Executor
	// tolerance weights the cheap model's distance.
	tolerance Tolerance
}

func (k delayedKernel) Stream(phase Phase, kind Kind, chain int) Stream {
	s := k.Step.Stream(phase, kind, chain)
	s.Rule, s.Screen = RuleDelayed, k.tolerance
	return s
}

func (k delayedKernel) Start(r Record) step.State {
	return step.State{Origin: proposal.OriginAt(&r, k.Space), Weight: k.tolerance.Weight(r.H), Distance: r.Distance}
}

func (k delayedKernel) Begin(from *step.State, q *proposal.Moves, random *proposal.Proposer, id ID) Record {
	r := k.Step.Begin(from, q, random, id)
	if r.Outcome == NoOutcome {
		r.Factor = step.Divide(1, k.K.Weight(from.Distance))
	}
	return r
}

func (k delayedKernel) Cheap() *exec.Executor { return k.cheap }

func (k delayedKernel) FirstStage(r *Record, cheapDistance float64) {
	if r.H = cheapDistance; !(r.W < r.Bound*k.tolerance.Weight(r.H)) {
		step.RejectEarly(r, EarlySurrogate)
	}
}

func (k delayedKernel) Finish(from step.State, r *Record) step.State {
	step.Settle(r, r.W < min(1, r.Bound*k.tolerance.Weight(r.H))*min(1, r.Factor*k.K.Weight(r.Distance)))
	if r.Outcome == Accepted {
		return k.Start(*r)
	}
	return from
}
