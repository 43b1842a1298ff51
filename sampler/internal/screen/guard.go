package screen

import (
	"context"
	"math"
	"slices"

	"abcdb/internal/weights"
	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/record"
)

// A guard judges one version of the surrogate on top of some layers, by what it
// would remove from a set of weighted points.
type guard struct {
	*versions
	*Predictions
	layers  []Layer
	version int
}

// threshold returns the lowest that the points allow, and the estimate that asked
// for it.
//
// SMC can never take a cut back, and 2% of the posterior at one tolerance may be
// all of it at a lower one. So every tolerance down to the run's target has its
// say. Below the one that holds too few points they can show nothing, and the
// threshold stays put.
func (g guard) threshold(ctx context.Context, epsilon float64) (threshold float64, estimate record.Guard, err error) {
	levels := []float64{epsilon}
	if g.MaxLoss < 1 {
		sorted := design.SortedDistances(g.points, func(at design.Point) bool { return at.Weight > 0 })
		levels[0] = design.Raise(epsilon, sorted, design.EnoughPoints)
		for n := design.EnoughPoints; n < len(sorted); n *= 2 {
			if lower := design.Raise(g.Target.Epsilon, sorted, n); lower < levels[0] && !slices.Contains(levels, lower) {
				levels = append(levels, lower)
			}
		}
	}
	for _, level := range levels {
		at, err := g.shift(ctx, level)
		if err != nil {
			return 0, estimate, err
		}
		if t := g.toleranceOfH(level).Epsilon + at.Shift; t > threshold {
			threshold, estimate = t, at
		}
	}
	return threshold, estimate, nil
}

// A witness is a point within the tolerance. kept is its min{K(Δ), K(h)} under
// the layers, and h is the new version's.
type witness struct{ weight, kernel, kept, h float64 }

func (g guard) witnesses(ctx context.Context, epsilon float64) (all []witness, err error) {
	earlier, err := g.ScreenOf(g.layers, epsilon)
	if err != nil {
		return nil, err
	}
	newest, err := g.ScreenOf([]Layer{{Version: g.version}}, epsilon)
	if err != nil {
		return nil, err
	}
	t := record.Tolerance{Kernel: g.Target.Kernel, Epsilon: epsilon}
	for _, at := range g.points {
		if k := t.Weight(at.Distance); k*at.Weight > 0 {
			all = append(all, witness{at.Weight, k, min(k, g.WeightOfH(earlier, at)), g.quantile(newest, 0, at)})
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return all, nil
}

// shift finds how far h must be lowered, so that the points show no more loss
// than allowed.
func (g guard) shift(ctx context.Context, epsilon float64) (record.Guard, error) {
	witnesses, err := g.witnesses(ctx, epsilon)
	estimate := record.Guard{Version: g.version, Epsilon: epsilon, Points: len(witnesses)}
	if len(witnesses) == 0 {
		return estimate, err
	}
	var (
		masses         []float64
		total, highest float64
	)
	for _, w := range witnesses {
		masses, total, highest = append(masses, w.weight*w.kernel), total+w.weight*w.kernel, max(highest, w.h)
	}
	ofH := g.toleranceOfH(epsilon)
	loss := func(shift float64) float64 {
		kept := 0.0
		for _, w := range witnesses {
			kept += w.weight * min(w.kept, ofH.Weight(w.h-shift))
		}
		return max(1-kept/total, 0)
	}
	// A shift of the highest h removes nothing that the layers had kept.
	estimate.Unguarded = loss(0)
	if allowed := max(withMargin(g.MaxLoss, estimate.Unguarded, weights.Kish(masses)), loss(highest)); estimate.Unguarded > allowed {
		low, high := 0.0, highest
		for range 60 {
			if middle := (low + high) / 2; loss(middle) > allowed {
				low = middle
			} else {
				high = middle
			}
		}
		// The margin keeps rounding from dropping the point that set the bound.
		estimate.Shift = high + 1e-9*ofH.Epsilon
	}
	estimate.Loss = loss(estimate.Shift)
	return estimate, nil
}

// withMargin returns the loss to aim for on points of this effective number. A
// shift that is fitted to them loses more elsewhere, so the aim lies up to two
// standard errors below the limit, as far as the unguarded loss lay above it.
func withMargin(limit, unguarded, points float64) float64 {
	return limit - min(max(unguarded-limit, 0), 2*math.Sqrt(limit*(1-limit)/points))
}
