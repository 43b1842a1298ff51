package report

import (
	"cmp"
	"math"
	"slices"

	"abcdb/internal/chart"
	"abcdb/internal/dataset"
	"abcdb/internal/predict"
)

// A series is one panel: a variable under a condition, or across conditions that
// have one time each.
type series struct {
	title  string
	x      chart.Axis
	places []place
	// joined places follow each other, as times do.
	joined bool
	// sample has the indices of an unordered series, whose values go by size.
	sample []int
}

// A place is the values at one point of the x axis: one, or its replicates.
type place struct {
	x      float64
	values []predict.Value
}

// arrange sorts values into series, in the order in which they first occur.
func arrange(values []predict.Value, data dataset.Table) (all []series) {
	for _, variable := range groupBy(values, func(v predict.Value) string { return v.Variable }) {
		conditions := groupBy(variable, func(v predict.Value) string { return v.Condition })
		spreadsOut := func(c []predict.Value) bool {
			return len(c) > 1 && (math.IsNaN(c[0].Time) || slices.ContainsFunc(c, func(v predict.Value) bool { return v.Time != c[0].Time }))
		}
		if len(conditions) > 1 && !slices.ContainsFunc(conditions, spreadsOut) {
			all = append(all, acrossConditions(conditions, data))
			continue
		}
		for _, c := range conditions {
			all = append(all, withinCondition(c, data))
		}
	}
	return all
}

func groupBy(values []predict.Value, label func(predict.Value) string) [][]predict.Value {
	labels := make([]string, len(values))
	for i, v := range values {
		labels[i] = label(v)
	}
	names, places := dataset.Distinct(labels)
	groups := make([][]predict.Value, len(names))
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
	if data.Unordered || math.IsNaN(values[0].Time) {
		places = s.byRow(values, data.Unordered)
	} else {
		places = s.byTime(values, data)
	}
	for _, k := range evenly(len(places), mostPlaces) {
		s.places = append(s.places, places[k])
	}
	s.x.Min, s.x.Max = places[0].x, places[len(places)-1].x
	s.x = s.x.Padded(0.04)
	return s
}

func (s *series) byRow(values []predict.Value, unordered bool) (places []place) {
	s.x = chart.Axis{Label: "row", Whole: true}
	if unordered {
		s.x.Label, s.joined = "rank in the sample", true
		var observed []float64
		for _, v := range values {
			observed, s.sample = append(observed, v.Observed), append(s.sample, v.Index)
		}
		for k, value := range slices.Sorted(slices.Values(observed)) {
			values[k].Observed = value
		}
	}
	for k := range values {
		places = append(places, place{float64(k + 1), values[k : k+1]})
	}
	return places
}

func (s *series) byTime(values []predict.Value, data dataset.Table) (places []place) {
	s.x = chart.Axis{Label: cmp.Or(data.TimeColumn, "time"), Origin: data.Origin}
	slices.SortStableFunc(values, func(a, b predict.Value) int { return cmp.Compare(a.Time, b.Time) })
	for _, v := range values {
		if n := len(places); n == 0 || places[n-1].x != v.Time {
			places = append(places, place{x: v.Time})
		}
		places[len(places)-1].values = append(places[len(places)-1].values, v)
	}
	last := &places[len(places)-1]
	if s.joined = len(places) > 1; math.IsInf(last.x, 1) {
		s.x.Label, s.joined, last.x = s.x.Label+" (the last is the steady state)", false, 0
		if n := len(places); n > 1 {
			last.x = places[n-2].x + cmp.Or((places[n-2].x-places[0].x)/5, 1)
		}
	}
	return places
}

// simulated returns what the outputs have at each place.
func (s series) simulated(outputs [][]float64) [][]float64 {
	all, sorted := make([][]float64, len(s.places)), make([]float64, len(s.sample))
	for _, output := range outputs {
		for k, index := range s.sample {
			sorted[k] = output[index]
		}
		slices.Sort(sorted)
		for k, p := range s.places {
			for _, v := range p.values {
				if s.sample != nil {
					all[k] = append(all[k], sorted[int(p.x)-1])
				} else {
					all[k] = append(all[k], output[v.Index])
				}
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
