package population

import (
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
)

func (p particle) fold() int { return proposal.FoldOf(p.record.Seed) }

// crossFit returns the moves of each fold.
func crossFit(space *prior.Space, particles []particle, survival []float64) (byFold [proposal.Folds]*proposal.Moves) {
	// Short steps would make particles distinct without making them independent.
	const jumpShare, priorShare = 0.9, 0.05
	// Particles stick in tails that the mixture is thin on.
	const volume = 3
	scale := proposal.OptimalScale(space.Size())
	members := make([]proposal.Member, len(particles))
	for i, p := range particles {
		members[i] = proposal.Member{Z: p.Z, Fold: p.fold(), Before: p.Weight, After: survival[i]}
	}
	for fold, fit := range proposal.CrossFit(space, members) {
		jumps := proposal.NewDefensive(fit.Widened(volume), space, priorShare)
		byFold[fold] = &proposal.Moves{Walk: fit.Within, Scales: []float64{scale / 2, scale}, Jumps: jumps, JumpShare: jumpShare}
	}
	return byFold
}
