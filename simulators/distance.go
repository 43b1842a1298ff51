package simulators

import (
	"cmp"
	"math"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/suggest"
	"abcdb/sampler"
)

// DistanceSpec says how an output is compared with the observed data. The zero
// value is the root mean squared error of the raw values. Runs store it as JSON.
type DistanceSpec struct {
	// Metric is "rmse" (the default), "euclidean", "manhattan", "max" or
	// "mean-euclidean", the mean over rows of the row's Euclidean distance.
	Metric string `json:"metric"`
	// Transform is "none" (the default) or "log", under which both sides become
	// log(max(value, Floor)).
	Transform string `json:"transform"`
	// Floor is positive. Zero means 1 for counts, and otherwise a value that lies
	// below every positive observation and is at most 1.
	Floor float64 `json:"floor"`
	// Scale is "none" (the default) or "mad", which divides each compared value
	// by its median absolute deviation under the prior.
	Scale string `json:"scale"`
	// Summaries is "none" (the default) or "regression", which compares linear
	// estimates of the parameters (Fearnhead and Prangle, 2012).
	Summaries string `json:"summaries"`
	// Draws is the number of prior simulations to learn from. Zero means 5,000
	// for "regression" and 500 for "mad" alone.
	Draws int `json:"draws,omitempty"`
}

// NewDistance returns the distance from data, leaving out its missing
// observations. It is a [sampler.LearnedDistance] exactly when spec has a scale
// or summaries. Unordered data are compared by their sorted values.
func NewDistance(spec DistanceSpec, data Observed) (sampler.Distance, error) {
	d, err := spec.plain(data)
	mad, regression := spec.Scale == "mad", spec.Summaries == "regression"
	switch {
	case err != nil:
		return nil, err
	case data.Unordered:
		return newSampleDistance(spec, d, data)
	case mad || regression:
		return &learnedDistance{plain: d, mad: mad, regression: regression, draws: spec.Draws}, nil
	}
	return d, nil
}

// plain checks the spec, and returns its distance without scales or summaries.
func (spec DistanceSpec) plain(data Observed) (*plainDistance, error) {
	m, err1 := choice("distance.metric", spec.Metric, metricNames...)
	transform, err2 := choice("distance.transform", spec.Transform, "none", "log")
	_, err3 := choice("distance.scale", spec.Scale, "none", "mad")
	_, err4 := choice("distance.summaries", spec.Summaries, "none", "regression")
	if err := cmp.Or(err1, err2, err3, err4); err != nil {
		return nil, err
	}
	if !(spec.Floor >= 0) || math.IsInf(spec.Floor, 0) {
		return nil, badinput.Errorf("%s is %v; it must be positive and finite", badinput.Key("distance.floor"), spec.Floor)
	}
	if spec.Draws != 0 && (spec.Draws < fewestLearningDraws || spec.Draws > mostLearningDraws) {
		return nil, badinput.Errorf("%s is %d; it must lie in %d to %d", badinput.Key("distance.draws"), spec.Draws, fewestLearningDraws, mostLearningDraws)
	}
	d := &plainDistance{metric: metric(m), log: transform != 0, floor: cmp.Or(spec.Floor, defaultFloor(data.Values))}
	return d, d.observe(data)
}

// choice returns the position of a key's value among names, of which the first
// is the default.
func choice(key, value string, names ...string) (int, error) {
	i := slices.Index(names, cmp.Or(value, names[0]))
	if i < 0 {
		return 0, suggest.UnknownValue(key, value, names)
	}
	return i, nil
}

// newSampleDistance compares unordered data, by a distance between their sorted
// values.
func newSampleDistance(spec DistanceSpec, plain *plainDistance, data Observed) (sampler.Distance, error) {
	mad := spec.Scale == "mad"
	s := newSorter(plain, data, mad || spec.Summaries == "regression", mad)
	spec.Transform = ""
	inner, err := NewDistance(spec, Observed{Columns: []string{"sorted"}, Values: s.sort(data.Values)})
	if learned, ok := inner.(*learnedDistance); ok {
		return learnedSampleDistance{sampleDistance{s, inner}, learned}, nil
	}
	return sampleDistance{s, inner}, err
}
