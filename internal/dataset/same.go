package dataset

import (
	"cmp"
	"math"
	"slices"
)

// SameObservations reports whether two tables hold the same values at the same
// times, however they are ordered, named and grouped. Models that differ in
// their conditions or covariates can still explain the same data.
func (t Table) SameObservations(other Table) bool {
	return slices.Equal(t.observations(), other.observations())
}

type observation struct{ time, value float64 }

func (t Table) observations() (all []observation) {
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
