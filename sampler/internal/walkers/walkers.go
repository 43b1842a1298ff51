// Package walkers tests a posterior's draws by Markov moves, which leave right draws as they
// are. Where the draws drift, the walkers go on until they have settled, and replace them.
package walkers

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/modes"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/record"
)

// Walkers are Markov chains that move side by side in one stream.
type Walkers struct {
	kernel    *metropolis.Kernel
	particles []metropolis.Particle
	// scale is that of differential evolution.
	scale float64
	// tried and failed count all their proposals.
	tried, failed float64
}

// Start spreads walkers evenly over draws of equal weight. With the draws in the order of
// their modes, each mode gets its share.
func Start(kernel *metropolis.Kernel, draws []metropolis.Particle) *Walkers {
	n := max(200, 2*kernel.Space.Size())
	particles := numeric.Generate(n, func(i int) metropolis.Particle { return draws[(2*i+1)*len(draws)/(2*n)] })
	return &Walkers{kernel: kernel, particles: particles, scale: 0.8}
}

// FailedShare is that of their proposals whose simulation failed.
func (w *Walkers) FailedShare() float64 { return w.failed / max(w.tried, 1) }

// differences returns moves by those of some points.
func (w *Walkers) differences(points [][]float64) *proposal.Moves {
	return &proposal.Moves{Population: points, WholeShare: 0.6, Scales: []float64{w.scale / 3, w.scale, w.scale}}
}

// A tally counts the moves that were tried and accepted.
type tally struct{ tried, accepted float64 }

// factor is by how much steps should grow, for that share of them to be accepted.
func (t tally) factor(wanted float64) float64 {
	return math.Exp(2 * (t.accepted - wanted*t.tried) / max(t.tried, 1))
}

// step moves every walker once, and adds to the tallies.
func (w *Walkers) step(ctx context.Context, byFold []*proposal.Moves, walks, jumps *tally) error {
	tries, err := w.kernel.Step(ctx, w.particles, byFold)
	for i := range tries {
		if w.tried++; tries[i].Outcome == record.Failed {
			w.failed++
		}
		kind := walks
		if tries[i].Jump {
			kind = jumps
		}
		if kind.tried++; tries[i].Outcome == record.Accepted {
			kind.accepted++
		}
	}
	return err
}

func (w *Walkers) rescale(walks tally) { w.scale = min(max(w.scale*walks.factor(0.3), 1e-3), 1.5) }

// A Claim is that some draws are the posterior.
type Claim struct {
	// Draws have equal weight, and are worth Size independent ones.
	Draws []metropolis.Particle
	Size  float64
	Modes *modes.Partition
	// LogWeight is the importance weight of a point under the proposal that made the draws.
	LogWeight func(metropolis.Particle) float64
}

// Test moves walkers that started from the draws by differences of those, which owe nothing
// to the proposal. A drift is slow, so it lasts several times as long as the walkers took to
// forget their starts. Walkers seldom change their mode, so each is judged within its own.
func (w *Walkers) Test(ctx context.Context, c Claim) (Drift, error) {
	const forgotten, snapshots = 0.5, 24
	byMode := make([][]metropolis.Particle, c.Modes.Count)
	for _, d := range c.Draws {
		mode := c.Modes.Of(d.Z)
		byMode[mode] = append(byMode[mode], d)
	}
	scorers, archives := make([]scorer, len(byMode)), make([][][]float64, len(byMode))
	for mode, draws := range byMode {
		if len(draws) < 2 {
			draws = c.Draws
		}
		scorers[mode], archives[mode] = newScorer(draws), w.spread(draws, mode)
	}
	watch := func(particles []metropolis.Particle) [][]float64 {
		return numeric.Map(particles, func(p metropolis.Particle) []float64 { return scorers[c.Modes.Of(p.Z)].features(&p) })
	}
	for i := range w.particles {
		w.particles[i].Fold = c.Modes.Of(w.particles[i].Z)
	}
	d, starts, steps := w.kernel.Space.Size(), watch(w.particles), 0
	for slow := []int{0}; slow != nil; steps++ {
		if steps > 15*d+30 {
			return Drift{Ratio: 2, Parameters: slow}, nil
		}
		var walks tally
		if err := w.step(ctx, numeric.Map(archives, w.differences), &walks, nil); err != nil {
			return Drift{}, err
		}
		w.rescale(walks)
		now := watch(w.particles)
		slow = slices.DeleteFunc(numeric.Indices(d), func(j int) bool {
			return !(stat.Correlation(numeric.Column(starts, j), numeric.Column(now, j), nil) > forgotten)
		})
		if len(slow) == 0 {
			slow = nil
		}
	}
	var (
		seen   history
		states []metropolis.Particle
		moves  = numeric.Map(archives, w.differences)
		more   = steps * (8 + d) / 4
	)
	for step := range more {
		if err := w.step(ctx, moves, new(tally), nil); err != nil {
			return Drift{}, err
		}
		if step%(1+more/snapshots) == 0 {
			seen, states = append(seen, watch(w.particles)), append(states, w.particles...)
		}
	}
	return c.compare(watch(c.Draws), seen, states), nil
}

// spread returns the places of some draws, with each integer somewhere in its interval.
func (w *Walkers) spread(draws []metropolis.Particle, purpose int) [][]float64 {
	random := exec.Address(purpose).Random()
	return numeric.Map(draws, func(p metropolis.Particle) []float64 {
		z := slices.Clone(p.Z)
		w.kernel.Space.SpreadIntegers(z, random.Rand)
		return z
	})
}

// compare also counts the states whose weight would be among the top hundredth. A tail
// that the proposal is thin on shows there first, in whatever direction it lies.
func (c Claim) compare(claimed [][]float64, seen history, states []metropolis.Particle) Drift {
	const top, mostBeyond = 0.01, 0.035
	drift := judge(numeric.Generate(len(claimed[0]), func(feature int) float64 {
		mean, variance := stat.MeanVariance(numeric.Column(claimed, feature), nil)
		means := seen.means(feature)
		floats.AddConst(-mean, means)
		return shift(means, variance*(1/c.Size+1/float64(len(claimed))))
	}))
	logWeights := slices.Sorted(slices.Values(numeric.Map(c.Draws, c.LogWeight)))
	edge, beyond := stat.Quantile(1-top, stat.Empirical, logWeights, nil), 0.0
	for _, p := range states {
		if c.LogWeight(p) > edge+0.1 {
			beyond++
		}
	}
	drift.Ratio = max(drift.Ratio, beyond/float64(len(states))/mostBeyond)
	return drift
}
