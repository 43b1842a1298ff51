package tempering

import (
	"context"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/record"
)

// A generation moves resampled particles at one power. Its stream holds one try of
// every particle after another.
type generation struct {
	kernel
	tuning
	executor  *exec.Executor
	space     *prior.Space
	stream    record.Stream
	proposer  *proposal.Proposer
	particles []Particle
	fits      [proposal.Folds]*proposal.Mixture
}

// move makes tries until the particles have moved enough on average, and returns
// how far short of that they fell, from 0 to 1. All make the same number: to stop
// each on its own count would bias them.
func (g *generation) move(ctx context.Context) (shortfall float64, err error) {
	// Each is for one particle. Moves count in accepted jumps.
	const wanted, mostTries, mostSimulations = 0.8, 300, 30
	var moved, simulated float64
	for try := int64(0); try < mostTries && moved < wanted && simulated < mostSimulations; try++ {
		jumps, steps, err := g.try(ctx, try)
		if err != nil {
			return 0, err
		}
		n := float64(len(g.particles))
		moved, simulated = moved+(jumps.accepted+g.stepWorth()*steps.accepted)/n, simulated+(jumps.simulated+steps.simulated)/n
		g.adapt(jumps, steps)
	}
	return max(1-moved/wanted, 0), nil
}

func (g *generation) try(ctx context.Context, number int64) (jumps, steps tally, err error) {
	moves, n := g.moves(), int64(len(g.particles))
	after, logRatios := number*n, make([]float64, n)
	records, err := g.executor.Batch(ctx, &g.stream, after, exec.Sweep{
		Size: after + n, Budget: g.executor.Budget(),
		Plan: func(id record.ID) (r record.Record) {
			i := id.Index() - after - 1
			r, logRatios[i] = g.begin(&g.particles[i], moves[g.particles[i].fold], g.proposer, id)
			return r
		},
		Decide: func(r *record.Record) {
			i := r.ID.Index() - after - 1
			g.decide(&g.particles[i], r, logRatios[i])
		},
	})
	for i := range records {
		r, p := &records[i], &g.particles[i]
		if scale, _ := g.proposer.Replay(r.ID, moves[p.fold]); scale == 0 {
			jumps.add(r)
		} else {
			steps.add(r)
		}
		if r.Outcome == record.Accepted {
			p.Origin, p.LogLikelihood, p.ceiling = proposal.OriginAt(r, g.space), r.LogLikelihood, r.H
		}
	}
	return jumps, steps, err
}

// moves returns those of each fold, whose steps follow the other folds' particles.
func (g *generation) moves() (byFold [proposal.Folds]*proposal.Moves) {
	const priorShare = 0.02
	for fold, fit := range g.fits {
		m := &proposal.Moves{
			Walk: fit.Within, Scales: []float64{g.Scale / 2, g.Scale, g.Scale},
			Jumps: proposal.NewDefensive(fit, g.space, priorShare), JumpShare: g.JumpShare,
		}
		seen := map[record.ID]bool{}
		for _, p := range g.particles {
			if p.fold != fold && !seen[p.ID] {
				m.Population, seen[p.ID] = append(m.Population, p.Z), true
			}
		}
		byFold[fold] = m
	}
	return byFold
}
