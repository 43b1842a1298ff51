package proposal

import (
	"sync"

	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/prior"
)

// A particle raises the density of a proposal that is fitted to it, most of all
// in the tails, and so leaves its place too easily: the population shrinks. So
// each of Folds parts of the particles moves by a fit to the others.
const Folds = 4

// FoldOf takes a particle's seed, since ids differ with what else the store holds.
func FoldOf(seed int32) int { return int(seed % Folds) }

// A Member is a distinct particle, with its weight before and after reweighting.
type Member struct {
	Z             []float64
	Fold          int
	Before, After float64
}

// CrossFit returns for each fold a fit to the others.
func CrossFit(space *prior.Space, members []Member) (byFold [Folds]*Mixture) {
	var fits sync.WaitGroup
	for fold := range byFold {
		fits.Go(func() { byFold[fold] = FitMixture(outside(fold, members), space) })
	}
	fits.Wait()
	return byFold
}

// outside returns the survivors of the other folds, or all members as they were
// before if too few survive to show the posterior's shape.
func outside(fold int, members []Member) Cloud {
	var alive, all Cloud
	for _, m := range members {
		if all.Add(m.Z, m.Before); m.Fold != fold {
			alive.Add(m.Z, m.After)
		}
	}
	if len(alive.Points) == 0 || weights.Kish(alive.Weights) < float64(2*len(members[0].Z)+4) {
		return all
	}
	return alive
}
