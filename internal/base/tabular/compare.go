package tabular

import (
	"cmp"
	"math"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/dataset"
)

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
		v = math.Abs(v)
		if v > largest && v <= math.MaxFloat64 {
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
	return numeric.Map(values, func(v float64) float64 { return v * (1 + rounding) })
}

// SameObservations reports whether two tables hold the same values at the same
// times, however they are ordered, named and grouped. Models that differ in
// their conditions or covariates can still explain the same data.
func SameObservations(a, b dataset.Table) bool {
	return slices.Equal(observations(a), observations(b))
}

type observation struct{ time, value float64 }

func observations(t dataset.Table) (all []observation) {
	for i, value := range t.Values {
		if math.IsNaN(value) {
			continue
		}
		o := observation{value: value}
		if t.Times != nil {
			o.time = t.Times[i/len(t.Columns)]
		}
		all = append(all, o)
	}
	slices.SortFunc(all, func(a, b observation) int { return cmp.Or(cmp.Compare(a.time, b.time), cmp.Compare(a.value, b.value)) })
	return all
}

// Sized is a distance that only checks the size of an output.
type Sized int

// Size is the number of values that an output must have.
func (s Sized) Size() int { return int(s) }

// From is 0 for every output.
func (Sized) From([]float64) float64 { return 0 }

// OnlyDistance begins the message of a simulation that gave its own distance
// where its output was needed.
const OnlyDistance = "the simulator returns only a distance, but the method learned needs an output with a value for each observed one. " +
	"Return that, or give a tolerance and use an ABC method such as ejmcmc"
