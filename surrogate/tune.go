package surrogate

import (
	"context"
	"math"
	"slices"

	"abcdb/internal/base/numeric"
)

// tuningShare bounds the points from each side of the cap that choose the
// hyperparameters, and with them the time of a fit.
const tuningShare = 1500

// A tuningSet holds the points that choose the hyperparameters. Those below the
// cap come first, and are the candidates for inducing points.
type tuningSet struct {
	x          [][]float64
	y          []float64
	candidates int
}

func newTuningSet(x [][]float64, distances []float64, r response) tuningSet {
	var below, capped []int
	for i, d := range distances {
		if d < r.cap {
			below = append(below, i)
		} else {
			capped = append(capped, i)
		}
	}
	below = thin(below, tuningShare)
	chosen := slices.Concat(below, thin(capped, tuningShare))
	return tuningSet{x: numeric.Pick(x, chosen), y: r.targets(numeric.Pick(distances, chosen)), candidates: max(len(below), 1)}
}

// coordinates are a map of the inputs, and the number of angles fitted for it.
type coordinates struct {
	inputs inputMap
	angles int
}

// A tuning is a choice of hyperparameters and inducing points.
type tuning struct {
	lengths       []float64
	noise, signal float64
	inducing      [][]float64
	loss          float64 // for each point
}

// tune picks the best of the frames by Akaike's criterion, and then doubles the
// inducing points for as long as that pays.
func tune(ctx context.Context, set tuningSet, frames []coordinates, coarse bool) (inputs inputMap, best tuning, err error) {
	size := frames[0].inputs.size()
	limit := firstInducing(size)
	start := tuning{lengths: slices.Repeat([]float64{typicalLength(size)}, size), noise: 0.1}
	least := math.Inf(1)
	for _, frame := range frames {
		t, err := set.improve(ctx, frame.inputs, start, limit)
		if err != nil {
			return inputs, best, err
		}
		if score := t.loss + float64(frame.angles)/float64(len(set.y)); score < least {
			inputs, best, least = frame.inputs, t, score
		}
	}
	// Gains shrink, so a doubling is only tried after one that gained plenty.
	for gain := math.Inf(1); !coarse && 2*limit <= maxInducing && gain > 2*price(2*limit, size); {
		limit *= 2
		next, err := set.improve(ctx, inputs, best, limit)
		if err != nil {
			return inputs, best, err
		}
		if gain = best.loss - next.loss; gain > price(limit, size) {
			best = next
		}
	}
	return inputs, best, nil
}

// firstInducing is high enough that the doubling does not stop early, on a model
// that takes all detail for noise.
func firstInducing(inputs int) int {
	if inputs <= 2 {
		return 24
	}
	return 64
}

// price is the gain in loss, which is about the share by which the SD falls,
// that pays for doubling the inducing points to this number. A doubling refines
// many inputs less than few, and slows a large model more than a small one.
func price(inducing, inputs int) float64 {
	return 0.1/float64(inputs) + float64(inducing)/2000
}

// improve chooses inducing points under the lengths of start, and then
// hyperparameters for them.
func (s tuningSet) improve(ctx context.Context, inputs inputMap, start tuning, limit int) (tuning, error) {
	u, err := inputs.mapAll(ctx, s.x)
	if err != nil {
		return tuning{}, err
	}
	chosen, err := chooseInducing(ctx, divided(u[:s.candidates], start.lengths), limit)
	if err != nil {
		return tuning{}, err
	}
	return optimise(ctx, &bound{u: u, y: s.y, inducing: numeric.Pick(u, chosen)}, start)
}
