package report

import (
	"math"
	"slices"
	"sort"

	"abcdb/internal/base/numeric"
	"abcdb/internal/output/predict"
)

// Unordered values are shown by their cumulative distribution, as no row of a
// simulation belongs to a row of the data.

func (s series) ofSample(values []predict.Value) series {
	s.sample = values
	if seen := slices.DeleteFunc(slices.Clone(values), func(v predict.Value) bool { return math.IsNaN(v.Observed) }); len(seen) > 0 {
		s.sample = seen
	}
	return s.spanning(nil)
}

// spanning puts the places of a sample at some quantiles of its observed values
// and of those of the outputs, from the least to the greatest.
func (s series) spanning(outputs [][]float64) series {
	const mostPlaces, mostOutputs = 50, 10
	var pooled []float64
	for _, v := range s.sample {
		if !math.IsNaN(v.Observed) {
			pooled = append(pooled, v.Observed)
		}
		for _, k := range evenly(len(outputs), mostOutputs) {
			pooled = append(pooled, outputs[k][v.Index])
		}
	}
	slices.Sort(pooled)
	xs := numeric.Pick(pooled, evenly(len(pooled), mostPlaces))
	if len(pooled) > 0 {
		xs = slices.Compact(append(xs, pooled[len(pooled)-1]))
	}
	s.x, s.joined = axisOf("value", xs, 0).Padded(0.04), len(xs) > 1
	s.places = numeric.Map(xs, func(x float64) place { return place{x: x} })
	if !math.IsNaN(s.sample[0].Observed) {
		for k, share := range s.shares(func(v predict.Value) float64 { return v.Observed }) {
			s.places[k].values = []predict.Value{{Observed: share}}
		}
	}
	return s
}

// shares returns, for each place, the share of the sample at or below it.
func (s series) shares(read func(predict.Value) float64) []float64 {
	sorted := numeric.Map(s.sample, read)
	slices.Sort(sorted)
	return numeric.Map(s.places, func(p place) float64 {
		return float64(sort.Search(len(sorted), func(i int) bool { return sorted[i] > p.x })) / float64(len(sorted))
	})
}
