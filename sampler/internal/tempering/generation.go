package tempering

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/record"
)

// An Effort says how far a generation moves its particles.
type Effort struct {
	// Memory is the share of their starts that they may keep, on average.
	Memory float64
	// MostEvaluations bounds the likelihoods of each.
	MostEvaluations float64
}

// A generation is resampled particles, with a mixture for each fold to jump by.
type generation struct {
	tuning
	particles []metropolis.Particle
	fits      [proposal.Folds]*proposal.Mixture
}

// move makes steps until the particles have moved enough on average, and returns
// how far short of that they fell, from 0 to 1. All make the same number: to stop
// each on its own count would bias them.
func (g *generation) move(ctx context.Context, k *metropolis.Kernel, e Effort) (shortfall float64, err error) {
	const mostSteps = 300
	memory, evaluations := slices.Repeat([]float64{1}, len(g.particles)), 0.0
	for steps := 0; steps < mostSteps && stat.Mean(memory, nil) > e.Memory && evaluations < e.MostEvaluations; steps++ {
		tries, err := k.Step(ctx, g.particles, g.moves(k.Space))
		if err != nil {
			return 0, err
		}
		var jumps, walks tally
		for i := range tries {
			kind, worth := &walks, g.stepWorth()
			if tries[i].Jump {
				kind, worth = &jumps, 1
			}
			kind.add(&tries[i].Record)
			if tries[i].Outcome == record.Accepted {
				memory[i] *= 1 - worth
			}
		}
		evaluations += (jumps.simulated + walks.simulated) / float64(len(tries))
		g.adapt(jumps, walks)
	}
	return max(1-math.Log(stat.Mean(memory, nil))/math.Log(e.Memory), 0), nil
}

// moves returns those of each fold, whose steps follow the other folds' particles.
func (g *generation) moves(space *prior.Space) (byFold []*proposal.Moves) {
	const priorShare = 0.02
	for _, fit := range g.fits {
		byFold = append(byFold, &proposal.Moves{
			Walk: fit.Within, Scales: []float64{g.Scale / 2, g.Scale, g.Scale},
			Jumps: proposal.NewDefensive(fit, space, priorShare), JumpShare: g.JumpShare,
		})
	}
	seen := make(map[record.ID]bool, len(g.particles))
	for _, p := range g.particles {
		for fold, m := range byFold {
			if p.Fold != fold && !seen[p.ID] {
				m.Population = append(m.Population, p.Z)
			}
		}
		seen[p.ID] = true
	}
	return byFold
}
