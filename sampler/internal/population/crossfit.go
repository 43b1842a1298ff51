package population

import (
	"abcdb/internal/weights"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
)

// A particle raises the density of a proposal that is fitted to it, most of all
// in the tails, and so leaves its place too easily: the population shrinks. So
// each fold of the particles moves by a fit to the others.
const folds = 4

// fold takes the seed, since ids differ with what else the store holds.
func (p particle) fold() int { return int(p.record.Seed % folds) }

// crossFit returns the moves of each fold.
func crossFit(space *prior.Space, particles []particle, survival []float64) (byFold [folds]*proposal.Moves) {
	// Short steps would make particles distinct without making them independent.
	const jumpShare, priorShare = 0.9, 0.05
	// Particles stick in tails that the mixture is thin on.
	const volume = 3
	scale := proposal.OptimalScale(space.Size())
	for fold := range byFold {
		fit := proposal.FitMixture(outside(fold, particles, survival), space)
		jumps := proposal.NewDefensive(fit.Widened(volume), space, priorShare)
		byFold[fold] = &proposal.Moves{Walk: fit.Within, Scales: []float64{scale / 2, scale}, Jumps: jumps, JumpShare: jumpShare}
	}
	return byFold
}

// outside returns the survivors of the other folds, or the whole last generation
// if ties left too few of them to show the posterior's shape.
func outside(fold int, particles []particle, survival []float64) proposal.Cloud {
	var alive, all proposal.Cloud
	for i, p := range particles {
		if all.Add(p.Z, p.Weight); p.fold() != fold {
			alive.Add(p.Z, survival[i])
		}
	}
	if len(alive.Points) == 0 || weights.Kish(alive.Weights) < float64(2*len(particles[0].Z)+4) {
		return all
	}
	return alive
}
