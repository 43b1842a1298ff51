package surrogate

import (
	"math"
	"slices"

	"abcdb/internal/base/numeric"
)

// A response turns distances into the standardised targets of the process.
type response struct {
	cap   float64 // +Inf without a focus
	floor float64 // positive if the logarithm is taken, and otherwise 0
	// centre is the prior mean. It and scale apply after the logarithm.
	centre, scale float64
}

const (
	floorShare = 0.1
	// Distances and targets are bounded so that their sums cannot overflow.
	largestDistance = 1e290
	largestTarget   = 1e6
)

func plainResponse(distances []float64, log bool) response {
	r := response{cap: math.Inf(1)}
	if log {
		r.floor = 1
		positive := slices.DeleteFunc(slices.Sorted(slices.Values(distances)), func(d float64) bool { return d <= 0 })
		if len(positive) > 0 {
			r.floor = logFloor(positive[len(positive)/20])
		}
	}
	values := numeric.Map(distances, r.transform)
	r.centre = safeMean(values)
	r.setScale(values)
	return r
}

func focusedResponse(distances []float64, focus float64, log bool) response {
	focus = min(focus, largestDistance/10)
	r := response{cap: capAbove(focus, distances)}
	if log {
		r.floor = logFloor(focus)
	}
	r.centre = r.transform(r.cap)
	r.setScale(numeric.Map(distances, r.transform))
	return r
}

// capAbove sets the cap by how far the median distance within the focus lies
// below it: a low cap leaves less shape to learn. Where few points would be
// below that cap, it rises to show where the posterior ends. Beyond twice the
// focus, noisy distances would be too skewed for a normal quantile.
func capAbove(focus float64, distances []float64) float64 {
	const reach, enoughPoints = 3, 750
	sorted := slices.Sorted(slices.Values(distances))
	within, _ := slices.BinarySearch(sorted, focus)
	byDepth := focus + reach*(focus-sorted[within/2])
	byCount := sorted[min(enoughPoints, len(sorted)/4)]
	return min(max(byDepth, byCount, 1.1*focus), 2*focus)
}

func logFloor(small float64) float64 { return max(floorShare*small, math.SmallestNonzeroFloat64) }

// widenFocus raises the focus until it holds enough points to show a shape.
func widenFocus(focus float64, distances []float64, inputs int) float64 {
	sorted := slices.Sorted(slices.Values(distances))
	enough := min(20+2*inputs, (len(sorted)+3)/4)
	return max(focus, sorted[enough-1])
}

func (r *response) setScale(values []float64) {
	// Constant distances still get a scale, so that every SD is positive.
	r.scale = max(safeSpread(values, r.centre), 1e-9*math.Abs(r.centre), 1e-290)
}

func (r *response) logarithmic() bool { return r.floor > 0 }

func (r *response) transform(distance float64) float64 {
	distance = max(min(distance, r.cap, largestDistance), -largestDistance)
	if r.logarithmic() {
		return math.Log(max(distance, r.floor))
	}
	return distance
}

func (r *response) target(distance float64) float64 {
	return max(min((r.transform(distance)-r.centre)/r.scale, largestTarget), -largestTarget)
}

func (r *response) targets(distances []float64) []float64 { return numeric.Map(distances, r.target) }
