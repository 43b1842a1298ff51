package walkers

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/proposal"
)

// Chains are walkers whose own states are to be the posterior. They move in rounds, mostly
// by Crank-Nicolson steps in a mixture of Students. Each half has a fit to the other's
// states, since a fit to its own would let it leave the tails too easily.
type Chains struct {
	*Walkers
	// Fits has that of each half, and Round counts them.
	Fits  [2]*proposal.Defensive
	Round int

	// Every fourth step is by straightened, whose fits reach into a funnel's neck beyond the
	// states so far. The plain mixtures of moves follow an uneven tail better.
	moves, straightened []*proposal.Moves
	length              float64
	walks, jumps        tally
	// snapshots has the walkers after every stride-th step.
	snapshots            [][]metropolis.Particle
	steps, stride, until int
}

// TakeOver begins with a fit to the draws that the walkers started from.
func (w *Walkers) TakeOver(fit *proposal.Mixture, draws []metropolis.Particle) *Chains {
	c := &Chains{Walkers: w, length: 0.4, stride: 1}
	// Fewer walkers go further for the same cost, and so settle sooner.
	n := min(len(w.particles), max(100, 2*w.kernel.Space.Size()))
	w.particles = numeric.Generate(n, func(i int) metropolis.Particle {
		p := w.particles[i*len(w.particles)/n]
		p.Fold = i % 2
		return p
	})
	points := w.spread(draws, 0)
	c.begin([2]*proposal.Mixture{fit, fit}, [2][][]float64{points, points})
	return c
}

const priorShare = 0.002

func (c *Chains) begin(fits [2]*proposal.Mixture, points [2][][]float64) {
	const jumpShare = 0.85
	c.rescale(c.walks)
	c.length = min(max(c.length*c.jumps.factor(0.3), 0.01), 0.95)
	c.Round, c.moves, c.walks, c.jumps = c.Round+1, nil, tally{}, tally{}
	c.until = c.steps + max(c.steps/2, 48, 4*c.kernel.Space.Size())
	for half, fit := range fits {
		c.Fits[half] = proposal.NewDefensive(fit, c.kernel.Space, priorShare)
		m := c.differences(points[half])
		m.Jumps, m.JumpShare, m.Strides = c.Fits[half], jumpShare, []float64{c.length / 4, c.length / 2, c.length, c.length, 2 * c.length, 1}
		c.moves = append(c.moves, m)
	}
}

// Count is the number of walkers.
func (c *Chains) Count() int { return len(c.particles) }

// Steps counts those that each walker has made.
func (c *Chains) Steps() int { return c.steps }

// Advance makes a part of a round, after a new fit if one is due.
func (c *Chains) Advance(ctx context.Context) error {
	const mostSnapshots = 512
	if c.steps == c.until {
		c.refit()
	}
	for end := min(c.steps+max(c.steps/8, 24), c.until); c.steps < end; {
		moves, walks, jumps := c.moves, &c.walks, &c.jumps
		if c.steps%4 == 3 && c.straightened != nil {
			moves, walks, jumps = c.straightened, new(tally), new(tally)
		}
		if err := c.step(ctx, moves, walks, jumps); err != nil {
			return err
		}
		if c.steps++; c.steps%c.stride != 0 {
			continue
		}
		if c.snapshots = append(c.snapshots, slices.Clone(c.particles)); len(c.snapshots) == mostSnapshots {
			c.snapshots = numeric.Generate(mostSnapshots/2, func(i int) []metropolis.Particle { return c.snapshots[2*i+1] })
			c.stride *= 2
		}
	}
	return nil
}

// settled leaves out the first third of the snapshots.
func (c *Chains) settled() [][]metropolis.Particle { return c.snapshots[len(c.snapshots)/3:] }

// States returns about n settled ones, at even gaps along each walker's way.
func (c *Chains) States(n int) (states []metropolis.Particle) {
	settled := c.settled()
	n = min(n, len(settled)*len(c.particles))
	return numeric.Generate(n, func(i int) metropolis.Particle { return settled[i*len(settled)/n][i%len(c.particles)] })
}

// Cloud has some states, with equal weights.
func (c *Chains) Cloud(states []metropolis.Particle) proposal.Cloud {
	return proposal.Cloud{Points: c.spread(states, c.Round), Weights: slices.Repeat([]float64{1}, len(states))}
}

func (c *Chains) refit() {
	var (
		fits, straight [2]*proposal.Mixture
		points         [2][][]float64
		running        sync.WaitGroup
	)
	// Spreads and correlations mix sooner than means do.
	worth := 1.5 * c.Assess().typical
	states := c.States(2 * min(max(2000, 150*c.kernel.Space.Size()), 4000))
	for half := range fits {
		running.Go(func() {
			others := c.Cloud(slices.DeleteFunc(slices.Clone(states), func(p metropolis.Particle) bool { return p.Fold == half }))
			fits[half], points[half] = proposal.FitAll(others, c.kernel.Space), others.Points
			straight[half] = proposal.FitStraightened(others.Points, min(worth, float64(len(others.Points))), c.kernel.Space)
		})
	}
	running.Wait()
	c.begin(fits, points)
	c.straightened = slices.Clone(c.moves)
	for half, fit := range straight {
		if fit != nil {
			c.straightened[half] = &proposal.Moves{Jumps: proposal.NewDefensive(fit, c.kernel.Space, priorShare), JumpShare: 1, Strides: []float64{0.2, 0.4, 0.7, 1}}
		}
	}
}

// An Assessment says what the settled states are worth.
type Assessment struct {
	// Size is their least effective size. It is about the number of walkers if those hardly move.
	Size float64
	// Slowest is the parameter that has it.
	Slowest int
	// Trend compares their later half with the earlier.
	Trend Drift
	// typical is the geometric mean of the effective sizes.
	typical float64
}

// Assess takes the effective size from how much the walkers' own means differ.
func (c *Chains) Assess() (a Assessment) {
	const tailAllowance = 2 // a spread needs only half the effective size of a mean
	settled := c.settled()
	if len(settled) < 2 {
		return a
	}
	score := newScorer(c.States(4000))
	seen := history(numeric.Map(settled, func(walkers []metropolis.Particle) [][]float64 {
		return numeric.Map(walkers, func(p metropolis.Particle) []float64 { return score.features(&p) })
	}))
	all, walkers, slowest := slices.Concat(seen...), float64(len(c.particles)), math.Inf(1)
	a.Size = float64(len(all))
	sizes := []float64{walkers}
	a.Trend = judge(numeric.Generate(len(all[0]), func(feature int) float64 {
		if variance := stat.Variance(numeric.Column(all, feature), nil); variance > 1e-9 {
			size, j := walkers*variance/stat.Variance(seen.means(feature), nil), feature%len(score)
			sizes = append(sizes, min(size, float64(len(all))))
			if feature >= len(score) {
				size *= tailAllowance
			}
			if a.Size = min(a.Size, size); size < slowest && j < len(score)-1 {
				a.Slowest, slowest = j, size
			}
		}
		later := seen[len(seen)/2:].means(feature)
		floats.Sub(later, seen[:len(seen)/2].means(feature))
		return shift(later, 0)
	}))
	a.typical = stat.GeometricMean(sizes, nil)
	for j := range len(score) - 1 {
		ratio := growth(numeric.Column(all, j))
		if a.Trend.Ratio = max(a.Trend.Ratio, ratio); ratio > 1 && !slices.Contains(a.Trend.Parameters, j) {
			a.Trend.Parameters = append(a.Trend.Parameters, j)
		}
	}
	return a
}

// growth is above 1 if the later half of some values reaches much further than the earlier.
// Only a few walkers lead the way into a tail, so their mean does not show it.
func growth(values []float64) float64 {
	const tail, mostBeyond = 0.004, 0.016
	earlier, later := slices.Sorted(slices.Values(values[:len(values)/2])), values[len(values)/2:]
	low, high := stat.Quantile(tail, stat.Empirical, earlier, nil), stat.Quantile(1-tail, stat.Empirical, earlier, nil)
	beyond := max(floats.Count(func(x float64) bool { return x < low }, later), floats.Count(func(x float64) bool { return x > high }, later))
	return float64(beyond) / float64(len(later)) / mostBeyond
}
