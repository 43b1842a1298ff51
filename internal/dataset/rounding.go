package dataset

import "math"

// rounding is the relative error of two values that are printed to six digits.
const rounding = 2e-5

// SameValues reports whether two outputs differ by no more than rounding.
func SameValues(a, b []float64) bool { return FirstDifference(a, b) < 0 }

// FirstDifference returns the first place at which two outputs differ by more
// than the rounding of their print, or of sums that cancel; or -1. NaN equals NaN.
func FirstDifference(a, b []float64) int {
	const cancellation = 1e-13
	largest := 0.0
	for _, v := range a {
		if v = math.Abs(v); v > largest && v <= math.MaxFloat64 {
			largest = v
		}
	}
	shorter := min(len(a), len(b))
	for i, x := range a[:shorter] {
		y := b[i]
		if x != y && (!math.IsNaN(x) || !math.IsNaN(y)) && !(math.Abs(x-y) <= rounding*min(math.Abs(x), math.Abs(y))+cancellation*largest) {
			return i
		}
	}
	if len(a) != len(b) {
		return shorter
	}
	return -1
}

// Rounded returns values that are as far from these as rounding can take them.
func Rounded(values []float64) []float64 {
	moved := make([]float64, len(values))
	for i, v := range values {
		moved[i] = v * (1 + rounding)
	}
	return moved
}
