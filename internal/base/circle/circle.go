// Package circle has the statistics of values whose range has its ends joined.
package circle

import (
	"math"
	"slices"
)

// A Circle is a range in which Upper is the same place as Lower.
type Circle struct{ Lower, Upper float64 }

func (c Circle) length() float64 { return c.Upper - c.Lower }

// Wrap returns the same place within the range.
func (c Circle) Wrap(x float64) float64 {
	if c.Lower <= x && x < c.Upper {
		return x
	}
	return min(max(x-c.length()*math.Floor((x-c.Lower)/c.length()), c.Lower), c.Upper)
}

// Near returns the same place within half a turn of a centre.
func (c Circle) Near(x, centre float64) float64 {
	return x - c.length()*math.Round((x-centre)/c.length())
}

// Moments returns the circular mean, and the sd sqrt(-2 ln R) in the values' own unit.
func (c Circle) Moments(values, weights []float64) (mean, sd float64) {
	var sines, cosines, total float64
	radius := c.length() / (2 * math.Pi)
	for i, x := range values {
		sin, cos := math.Sincos((x - c.Lower) / radius)
		sines, cosines, total = sines+weights[i]*sin, cosines+weights[i]*cos, total+weights[i]
	}
	angle := math.Atan2(sines, cosines)
	// 1 - R is summed apart, since a narrow peak would lose it to rounding.
	lack := 0.0
	for i, x := range values {
		half := math.Sin(((x-c.Lower)/radius - angle) / 2)
		lack += 2 * half * half * weights[i] / total
	}
	return c.Wrap(c.Lower + radius*angle), radius * math.Sqrt(-2*math.Log1p(-min(lack, 1)))
}

// Emptiest returns the middle of the longest arc without any of some values.
func (c Circle) Emptiest(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	before, longest, middle := sorted[len(sorted)-1]-c.length(), 0.0, c.Lower
	for _, x := range sorted {
		if x-before > longest {
			longest, middle = x-before, (before+x)/2
		}
		before = x
	}
	return c.Wrap(middle)
}
