package sampler

import (
	"context"

	"abcdb/sampler/internal/chains"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/screen"
	"abcdb/sampler/internal/step"
)

// MCMC simulates every proposal in the prior's support (Marjoram and others, 2003).
const MCMC Method = "mcmc"

func mcmcRow() row { return chainsRow(MCMC, runMCMC) }

func runMCMC(ctx context.Context, p parts) error {
	sampler, unscreened, err := p.unscreenedChains(ctx)
	if err != nil {
		return err
	}
	sampler.Kernel = func(*screen.Screen) chains.Kernel { return plainKernel{unscreened} }
	return sampler.Run(ctx)
}

type plainKernel struct{ step.Step }

func (k plainKernel) Stream(phase Phase, kind Kind, chain int) Stream {
	s := k.Step.Stream(phase, kind, chain)
	s.Rule = RulePlain
	return s
}

func (plainKernel) Begin(from *step.State, q *proposal.Moves, random *proposal.Proposer, id ID) Record {
	r, ratio := random.Propose(id, &from.Origin, q)
	if r.Bound = step.Divide(ratio, from.Weight); r.Bound == 0 {
		step.RejectEarly(&r, EarlyPrior)
	}
	return r
}
