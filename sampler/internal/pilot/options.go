package pilot

import (
	"math"

	"abcdb/sampler/simulation"
)

// A Goal is what a method needs of its pilot. Each includes those before it.
type Goal int

// The goals.
const (
	Calibrate Goal = iota // the distance and the tolerance, if they are to be learned
	Explore               // simulations that lead towards the posterior
	Reach                 // enough of them within the tolerance
)

// Options say what a pilot is for, and how large it is.
type Options struct {
	Goal Goal
	// Give Epsilon, or the Quantile of the distances under the prior, or neither.
	Epsilon, Quantile float64
	// Training is the number of simulations of a pilot that explores. They come
	// from a small SMC run, or all FromPrior.
	Training  int64
	FromPrior bool
	// Particles is set if SMC goes on from the pilot, whose generations are then
	// the run's own.
	Particles int
	// MustHit makes it an error that no simulation came within the tolerance.
	MustHit bool
	// Replay, if not nil, derives an output again at little cost.
	Replay simulation.Simulator
}

func (o Options) particles() int64 { return min(max(o.Training/4, 50), 500, o.Training/2) }

// Sizes returns the number of prior draws that the pilot starts with, and of its
// simulations in all before any extension.
func (o Options) Sizes(distance simulation.Distance) (draws, total int64) {
	draws = o.quantileDraws()
	if d, learns := distance.(simulation.LearnedDistance); learns {
		draws = max(draws, int64(d.Draws()))
	}
	switch {
	case o.Goal == Calibrate:
		return draws, draws
	case o.FromPrior:
		draws = max(draws, o.Training)
		return draws, draws
	}
	draws = max(draws, o.particles())
	return draws, draws + o.Training - o.particles()
}

// quantileDraws puts 20 draws below the quantile, and as few as 10 for a small
// pilot, which says that simulations are dear.
func (o Options) quantileDraws() int64 {
	const drawsBelow, small = 20, 1000
	if o.Quantile == 0 {
		return 0
	}
	draws := max(100, int64(math.Ceil(drawsBelow/o.Quantile)))
	if o.Training < small {
		return min(draws, max(draws/2, small))
	}
	return draws
}

// The pilot is extended in this many steps at most, each of half the training
// size but at least 500 simulations.
const mostExtensions = 6

func (o Options) extensionSize() int64 { return max(o.Training/2, 500) }
