package chains

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/record"
)

// The warm-up tries these multiples of the optimal scale. Early rejections are
// nearly free, so the best steps are often wider than that.
var trialScales = []float64{0.125, 0.35, 0.7, 1.2, 1.8, 2.6}

// Fewer accepted moves than this are luck, and tune nothing.
const fewestAccepted = 10

// chargeOf returns a proposal's cost in simulations. An early rejection has a little.
func chargeOf(r *record.Record) float64 {
	if r.Seed == 0 {
		return 0.05
	}
	return 1
}

// visitedBy returns the chains' states, weighted by their stays.
func visitedBy(chains []*chain, space *prior.Space) (visited proposal.Cloud, err error) {
	for _, c := range chains {
		hasMoved := false
		err := c.executor.Log.Each(c.stream.ID, func(r record.Record) {
			if r.Outcome == record.Accepted {
				visited.Add(space.Scaled(r.Theta), 1)
				hasMoved = true
			} else if hasMoved {
				visited.Weights[len(visited.Weights)-1]++
			}
		})
		if err != nil {
			return visited, err
		}
	}
	return visited, nil
}

// pool joins the chains' states with the pilot's points, which keep the modes that
// no chain is in.
func pool(pilot, visited proposal.Cloud) (all proposal.Cloud) {
	all.Join(pilot, weights.Kish(pilot.Weights))
	// A state of a chain is worth about half an independent draw.
	all.Join(visited, weights.Kish(visited.Weights)/2)
	return all
}

// tuneScale picks the scale with the most squared distance travelled for each
// simulation, which stands in for effective draws. Every step after the given
// iteration counts for every scale, by how likely that was to draw it.
func tuneScale(chains []*chain, after int64, scale float64, screened bool) (float64, error) {
	const candidates = 16
	m := chains[0].moves
	scales := floats.LogSpan(make([]float64, candidates), floats.Min(m.Scales), floats.Max(m.Scales))
	logDensity := func(squaredLength, scale float64) float64 {
		return -float64(len(m.Walk))*math.Log(scale) - squaredLength/(2*scale*scale)
	}
	var travelled, cost [candidates]float64
	accepted := 0
	for _, c := range chains {
		err := c.executor.Log.EachAfter(c.stream.ID, after, func(r record.Record) {
			taken, normals := c.proposer.Replay(r.ID, m)
			if taken == 0 {
				return
			}
			squaredLength, tried := taken*taken*floats.Dot(normals, normals), math.Inf(-1)
			for _, s := range m.Scales {
				tried = weights.LogAdd(tried, logDensity(squaredLength, s))
			}
			charge, moved := chargeOf(&r), 0.0
			if r.Outcome == record.Accepted {
				moved, accepted = squaredLength, accepted+1
			}
			for k, s := range scales {
				weight := math.Exp(logDensity(squaredLength, s) - tried)
				cost[k] += weight * charge
				travelled[k] += weight * moved
			}
		})
		if err != nil {
			return 0, err
		}
	}
	if accepted < fewestAccepted {
		return scale, nil
	}
	// The top is flat and noisy. Of the scales near it, the widest saves most
	// simulations; without a screen there are none to save.
	yield, nearTop := floats.DivTo(travelled[:], travelled[:], cost[:]), 1.0
	if screened {
		nearTop = 0.85
	}
	for k, s := range scales {
		if yield[k] >= nearTop*floats.Max(yield) {
			scale = s
		}
	}
	return scale, nil
}

// jumpsAreCheap reports whether, after the given iteration, an accepted jump cost
// so little that no walk can compete: it is a whole new draw.
func jumpsAreCheap(chains []*chain, after int64) (bool, error) {
	const mostCost = 2.5
	var accepted, cost float64
	for _, c := range chains {
		err := c.executor.Log.EachAfter(c.stream.ID, after, func(r record.Record) {
			if taken, _ := c.proposer.Replay(r.ID, c.moves); taken == 0 {
				if cost += chargeOf(&r); r.Outcome == record.Accepted {
					accepted++
				}
			}
		})
		if err != nil {
			return false, err
		}
	}
	return accepted >= fewestAccepted && cost < mostCost*accepted, nil
}
