package sampler

import (
	"context"
	"slices"
)

// A Method is a sampling algorithm.
type Method string

// Import is no method: its run holds simulations that were made elsewhere.
const Import Method = "import"

// A method is one row of the table.
type method struct {
	name Method
	Traits
	// run goes on from wherever the store has got to.
	run func(context.Context, parts) error
}

// methods is the table of methods. Nothing else tests a method's name.
var methods = []method{
	{EjMCMC, Traits{Draws: Chains, NeedsTolerance: true, Surrogate: Cuts, Unscreened: OejMCMC}, runEjMCMC},
	{OejMCMC, Traits{Draws: Chains, NeedsTolerance: true}, runOejMCMC},
	{MCMC, Traits{Draws: Chains, NeedsTolerance: true}, runMCMC},
	{Rejection, Traits{Draws: Independent, NeedsTolerance: true}, runRejection},
	{EjASMC, Traits{Draws: Particles, NeedsTolerance: true, Surrogate: Cuts, Unscreened: ASMC}, runEjASMC},
	{ASMC, Traits{Draws: Particles, NeedsTolerance: true}, runASMC},
	{DAMCMC, Traits{Draws: Chains, NeedsTolerance: true, NeedsCheap: true, Caveat: damcmcCaveat}, runDAMCMC},
	{GPABC, Traits{Draws: Chains, NeedsTolerance: true, Surrogate: Emulates, Caveat: gpabcCaveat}, runGPABC},
	{Importance, Traits{Draws: Weighted, NeedsTolerance: true, Surrogate: Guides, Budget: importanceBudget, SpendsBudget: true}, runImportance},
	{Exact, Traits{Draws: Weighted, NeedsLikelihood: true, Surrogate: Guides, Budget: 2_000_000}, runExact},
	{Learned, Traits{Draws: Independent, NeedsOutputs: true, Budget: learnedBudget, SpendsBudget: true}, runLearned},
	{Import, Traits{}, nil},
}

// Methods lists those that [Run] takes.
func Methods() (names []Method) {
	for _, m := range methods {
		if m.run != nil {
			names = append(names, m.name)
		}
	}
	return names
}

func (m Method) row() method {
	if i := slices.IndexFunc(methods, func(row method) bool { return row.name == m }); i >= 0 {
		return methods[i]
	}
	return method{}
}

// Traits returns the method's, which are zero for an unknown one.
func (m Method) Traits() Traits { return m.row().Traits }

// HasChains reports whether the draws form Markov chains.
func (m Method) HasChains() bool { return m.Traits().Draws == Chains }

// HasParticles reports whether the draws are the particles of SMC.
func (m Method) HasParticles() bool { return m.Traits().Draws == Particles }

// Weighted reports whether the draws carry weights.
func (m Method) Weighted() bool { return m.HasParticles() || m.Traits().Draws == Weighted }
