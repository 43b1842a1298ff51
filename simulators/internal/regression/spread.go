// Package regression fits the scales and summaries of a distance to simulations.
package regression

import (
	"math"
	"slices"
)

// rounding is the relative variation that is put down to floating-point error.
const rounding = 1e-13

// Median sorts values and returns their median.
func Median(values []float64) float64 {
	slices.Sort(values)
	n := len(values)
	return values[(n-1)/2]/2 + values[n/2]/2
}

// Spread returns the median absolute deviation of values or, if most of them
// tie, their mean absolute deviation from the median. Both are scaled to the
// standard deviation of a normal sample. It is zero if the values are constant.
// It overwrites values.
func Spread(values []float64) float64 {
	centre := Median(values)
	mean := 0.0
	for i, v := range values {
		values[i] = math.Abs(v - centre)
		mean += values[i] / float64(len(values))
	}
	least := max(rounding*math.Abs(centre), 1e-300)
	if mad := Median(values); mad > max(least, rounding*values[len(values)*3/4]) {
		return 1.4826 * mad
	}
	if mean > least {
		return math.Sqrt(math.Pi/2) * mean
	}
	return 0
}
