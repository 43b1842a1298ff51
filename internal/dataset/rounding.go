package dataset

import (
	"math"
	"slices"
)

// SameValues reports whether two outputs differ by no more than rounding: that
// of printing six digits, or of sums that cancel. NaN equals NaN.
func SameValues(a, b []float64) bool {
	const relative, ofLargest = 2e-5, 1e-13
	largest := 0.0
	for _, v := range a {
		if v = math.Abs(v); v > largest && v <= math.MaxFloat64 {
			largest = v
		}
	}
	return slices.EqualFunc(a, b, func(x, y float64) bool {
		return x == y || math.IsNaN(x) && math.IsNaN(y) || math.Abs(x-y) <= relative*min(math.Abs(x), math.Abs(y))+ofLargest*largest
	})
}
