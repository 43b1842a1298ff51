package report

import (
	"cmp"
	"math"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/internal/output/chart"
	"abcdb/internal/output/predict"
	"abcdb/sampler/dataset"
)

// A series is one panel: a variable under a condition, or across conditions that
// have one time each.
type series struct {
	title  string
	x      chart.Axis
	places []place
	// joined places follow each other, as times do.
	joined bool
	// sample has the values of an unordered series. Its places then hold the share
	// of them that lies at or below x.
	sample []predict.Value
}

// A place is the values at one point of the x axis: one, or its replicates.
type place struct {
	x      float64
	values []predict.Value
}

// arrange sorts values into series, in the order in which they first occur.
func arrange(values []predict.Value, data dataset.Table) (all []series) {
	isSteady := func(v predict.Value) bool { return math.IsInf(v.Time, 1) }
	for _, variable := range groupBy(values, func(v predict.Value) string { return v.Variable }) {
		conditions := byCondition(slices.DeleteFunc(slices.Clone(variable), isSteady))
		if len(conditions) > 1 && !slices.ContainsFunc(conditions, spreadsOut) {
			all = append(all, acrossConditions(conditions, data))
		} else {
			for _, c := range conditions {
				all = append(all, withinCondition(c, data))
			}
		}
		// A steady state has no place on an axis of time.
		if steady := slices.DeleteFunc(variable, func(v predict.Value) bool { return !isSteady(v) }); len(steady) > 0 {
			s := acrossConditions(byCondition(steady), data)
			s.title += ", steady state"
			all = append(all, s)
		}
	}
	return all
}

// spreadsOut reports whether a condition's values lie at several times or rows.
func spreadsOut(values []predict.Value) bool {
	return slices.ContainsFunc(values[1:], func(v predict.Value) bool { return v.Time != values[0].Time }) // also for NaN
}

func byCondition(values []predict.Value) [][]predict.Value {
	return groupBy(values, func(v predict.Value) string { return v.Condition })
}

// groupBy keeps the order in which the labels first occur.
func groupBy[S ~[]T, T any, L comparable](values S, label func(T) L) []S {
	labels, places := tabular.Distinct(numeric.Map(values, label))
	groups := make([]S, len(labels))
	for i, v := range values {
		groups[places[i]] = append(groups[places[i]], v)
	}
	return groups
}

func acrossConditions(conditions [][]predict.Value, data dataset.Table) series {
	s := series{title: conditions[0][0].Variable, x: chart.Axis{Label: cmp.Or(data.ConditionColumn, "condition"), Min: -0.5, Max: float64(len(conditions)) - 0.5}}
	for k, values := range conditions {
		s.x.Names, s.places = append(s.x.Names, values[0].Condition), append(s.places, place{float64(k), values})
	}
	return s
}

func withinCondition(values []predict.Value, data dataset.Table) series {
	const mostPlaces = 400
	s := series{title: values[0].Variable}
	if values[0].Condition != "" {
		s.title += ", " + values[0].Condition
	}
	var places []place
	switch {
	case data.Unordered && isSample(values):
		return s.ofSample(values)
	case math.IsNaN(values[0].Time):
		s.x, places = chart.Axis{Label: "row", Whole: true}, byRow(values)
	default:
		s.x, places = chart.Axis{Label: cmp.Or(data.TimeColumn, "time"), Origin: data.Origin}, byTime(values)
		s.joined = len(places) > 1
	}
	s.places = numeric.Pick(places, evenly(len(places), mostPlaces))
	s.x.Min, s.x.Max = places[0].x, places[len(places)-1].x
	s.x = s.x.Padded(0.04)
	return s
}

func byRow(values []predict.Value) (places []place) {
	for k := range values {
		places = append(places, place{float64(k + 1), values[k : k+1]})
	}
	return places
}

func byTime(values []predict.Value) []place {
	slices.SortStableFunc(values, func(a, b predict.Value) int { return cmp.Compare(a.Time, b.Time) })
	groups := groupBy(values, func(v predict.Value) float64 { return v.Time })
	return numeric.Map(groups, func(same []predict.Value) place { return place{same[0].Time, same} })
}

// isSingle reports whether the series is one value, or its replicates.
func (s series) isSingle() bool { return len(s.places) == 1 && s.sample == nil }

// simulated returns what the outputs have at each place.
func (s series) simulated(outputs [][]float64) [][]float64 {
	all := make([][]float64, len(s.places))
	for _, output := range outputs {
		if s.sample != nil {
			for k, share := range s.shares(func(v predict.Value) float64 { return output[v.Index] }) {
				all[k] = append(all[k], share)
			}
			continue
		}
		for k, p := range s.places {
			for _, v := range p.values {
				all[k] = append(all[k], output[v.Index])
			}
		}
	}
	return all
}

func (s series) observed() (points []chart.Point) {
	for _, p := range s.places {
		for _, v := range p.values {
			if !math.IsNaN(v.Observed) {
				points = append(points, chart.Point{X: p.x, Y: v.Observed})
			}
		}
	}
	return points
}

func isSample(values []predict.Value) bool {
	return len(values) > 1 && (math.IsNaN(values[0].Time) || !tabular.HasReplicates(len(byTime(values)), len(values)))
}
