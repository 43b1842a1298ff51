package screen

import (
	"context"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/record"
)

// A guard judges one version of the surrogate on top of some layers, by what it
// would remove from a set of weighted points. It holds the estimate of that loss
// to MaxLoss, and its upper bound to twice as much.
type guard struct {
	*versions
	*Predictions
	ranked  ranked
	layers  []Layer
	version int
}

func (o Options) boundLimit() float64 { return 2 * o.MaxLoss }

// byEstimate raises a threshold until the points within epsilon lose no more than
// MaxLoss.
func (g guard) byEstimate(ctx context.Context, threshold, epsilon float64) (float64, error) {
	within, err := g.within(ctx, epsilon)
	return within.raise(threshold, tally.estimate, g.MaxLoss), err
}

// threshold returns the lowest that holds both the estimate and the bound, at each
// of these tolerances.
func (g guard) threshold(ctx context.Context, epsilon float64, rungs []float64) (threshold float64, err error) {
	threshold = g.toleranceOfH(epsilon).Epsilon
	for i := 0; i < len(rungs) && g.MaxLoss < 1; i++ {
		if threshold, err = g.byEstimate(ctx, threshold, rungs[i]); err != nil {
			return 0, err
		}
		pooled, err := g.pooled(ctx, rungs[i])
		if err != nil {
			return 0, err
		}
		threshold = pooled.raise(threshold, tally.bound, g.boundLimit())
	}
	return threshold, nil
}

// report says what a threshold removes at epsilon. The bound is that of a rung at
// or above it.
func (g guard) report(ctx context.Context, threshold, epsilon, rung float64) (*record.Guard, error) {
	within, err := g.within(ctx, epsilon)
	if err != nil {
		return nil, err
	}
	pooled, err := g.pooled(ctx, rung)
	unguarded := g.toleranceOfH(epsilon).Epsilon
	return &record.Guard{
		Version: g.version, Epsilon: epsilon, Points: len(pooled.all), Shift: max(threshold-unguarded, 0),
		Unguarded: within.tally(unguarded).estimate(), Loss: pooled.tally(threshold).bound(),
	}, err
}

// overdrawn reports whether the layers alone remove more at a rung than the bound
// allows. Only those of an earlier release can.
func (g guard) overdrawn(ctx context.Context, rung float64) (bool, error) {
	pooled, err := g.pooled(ctx, rung)
	least := pooled.tally(pooled.keepingAll())
	return g.MaxLoss < 1 && least.lost > 0 && least.bound() > g.boundLimit()*(1+1e-6), err
}

func (g guard) within(ctx context.Context, epsilon float64) (hits, error) {
	return g.predictHits(ctx, g.ranked.within(epsilon), record.Tolerance{Kernel: g.Target.Kernel, Epsilon: epsilon})
}

func (g guard) pooled(ctx context.Context, epsilon float64) (hits, error) {
	points, t := g.ranked.pooled(record.Tolerance{Kernel: g.Target.Kernel, Epsilon: epsilon}, g.boundLimit())
	return g.predictHits(ctx, points, t)
}

func (g guard) predictHits(ctx context.Context, points []design.Point, t record.Tolerance) (w hits, err error) {
	earlier, err := g.ScreenOf(g.layers, t.Epsilon)
	if err != nil {
		return w, err
	}
	newest, err := g.ScreenOf([]Layer{{Version: g.version}}, t.Epsilon)
	if err != nil {
		return w, err
	}
	w.ofH = newest.Tolerance
	for _, at := range points {
		k := t.Weight(at.Distance)
		w.all = append(w.all, hit{at.Weight, k, min(k, g.WeightOfH(earlier, at)), g.quantile(newest, 0, at)})
		if err := ctx.Err(); err != nil {
			return w, err
		}
	}
	return w, nil
}

// A hit is a point within a tolerance. kept is its min{K(Δ), K(h)} under the
// layers, and h is the new version's.
type hit struct{ weight, kernel, kept, h float64 }

type hits struct {
	all []hit
	ofH record.Tolerance
}

func (w hits) tally(threshold float64) (t tally) {
	for _, p := range w.all {
		kept := min(p.kept, w.ofH.Weight(p.h-(threshold-w.ofH.Epsilon)))
		t.add(p.weight*p.kernel, p.weight*(p.kernel-kept))
	}
	return t
}

// keepingAll returns a threshold that removes nothing that the layers had kept.
func (w hits) keepingAll() float64 {
	highest := 0.0
	for _, p := range w.all {
		highest = max(highest, p.h)
	}
	return highest + w.ofH.Epsilon
}

// raise returns the least threshold from low on at which the loss is allowed, or
// as small as it can be.
func (w hits) raise(low float64, loss func(tally) float64, allowed float64) float64 {
	if loss(w.tally(low)) <= allowed {
		return low
	}
	high := w.keepingAll()
	if allowed = max(allowed, loss(w.tally(high))); loss(w.tally(low)) <= allowed {
		return low
	}
	for range 50 {
		if middle := (low + high) / 2; loss(w.tally(middle)) > allowed {
			low = middle
		} else {
			high = middle
		}
	}
	// The margin keeps rounding from dropping the point that set the threshold.
	return high + 1e-9*w.ofH.Epsilon
}
