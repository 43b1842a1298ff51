package sampler

import (
	"context"

	"abcdb/sampler/internal/pilot"
)

// EjMCMC is MCMC that rejects early by the prior and by the surrogate: the
// paper's Algorithm 1.
const EjMCMC Method = "ejmcmc"

func ejMCMCRow() row { return chainsRow(EjMCMC, runEjMCMC).cutting(OejMCMC) }

func runEjMCMC(ctx context.Context, p parts) error {
	done, err := p.runPilot(ctx, p.chainsPilot(pilot.Reach))
	if err != nil {
		return err
	}
	options := p.Surrogate.screen(p.tolerance(done))
	options.Fixed = true
	gp, err := p.trainSurrogate(ctx, done, options)
	if err != nil {
		return err
	}
	chains := p.chains(done, gp)
	if gp.Exists() {
		chains.IfLost = "If that is less, the surrogate may reject everything: lower surrogate.quantile or surrogate.max_loss. Otherwise raise epsilon, or leave out start."
	}
	return chains.Run(ctx)
}
