package sampler

import "context"

// OejMCMC is MCMC that rejects early by the prior only (Picchini, 2014).
const OejMCMC Method = "oejmcmc"

func oejMCMCRow() row { return chainsRow(OejMCMC, runOejMCMC) }

func runOejMCMC(ctx context.Context, p parts) error {
	chains, _, err := p.unscreenedChains(ctx)
	if err != nil {
		return err
	}
	return chains.Run(ctx)
}
