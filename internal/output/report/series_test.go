package report

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"abcdb/internal/output/chart"
	"abcdb/internal/output/predict"
	"abcdb/sampler/dataset"
)

// valuesAt are of one variable and condition.
func valuesAt(condition string, times, observed []float64) (values []predict.Value) {
	for i := range times {
		values = append(values, predict.Value{Index: i, Variable: "y", Condition: condition, Time: times[i], Observed: observed[i]})
	}
	return values
}

func TestSteadyStatesStandApart(t *testing.T) {
	steady := math.Inf(1)
	all := arrange(slices.Concat(
		valuesAt("low", []float64{0, steady, 5}, []float64{1, 3, 2}),
		valuesAt("high", []float64{steady, steady}, []float64{7, 8}),
	), dataset.Table{})
	if len(all) != 2 || !all[0].joined || !slices.Equal(all[0].observed(), []chart.Point{{X: 0, Y: 1}, {X: 5, Y: 2}}) {
		t.Fatalf("the series are %+v", all)
	}
	s := all[1]
	if s.title != "y, steady state" || !slices.Equal(s.x.Names, []string{"low", "high"}) || !slices.Equal(s.observed(), []chart.Point{{X: 0, Y: 3}, {X: 1, Y: 7}, {X: 1, Y: 8}}) {
		t.Errorf("the steady states are %+v", s)
	}
}

func TestUnorderedRowsAreADistribution(t *testing.T) {
	nan := math.NaN()
	s := arrange(valuesAt("", slices.Repeat([]float64{nan}, 5), []float64{3, 1, nan, 3, 2}), dataset.Table{Unordered: true})[0]
	if got := s.observed(); !slices.Equal(got, []chart.Point{{X: 1, Y: 0.25}, {X: 2, Y: 0.5}, {X: 3, Y: 1}}) {
		t.Errorf("the observed shares are %v", got)
	}
	outputs := [][]float64{{9, 2, -1, 0, 1}, {1, 0, -1, 2, 9}}
	if got := s.simulated(outputs); !reflect.DeepEqual(got, [][]float64{{0.5, 0.5}, {0.75, 0.75}, {0.75, 0.75}}) {
		t.Errorf("the simulated shares are %v", got)
	}
	if x := s.spanning(outputs).x; x.Min > 0 || x.Max < 9 {
		t.Errorf("a scenario from 0 to 9 is shown from %g to %g", x.Min, x.Max)
	}
}

func TestUnorderedReplicatesKeepTheirTimes(t *testing.T) {
	s := arrange(valuesAt("", []float64{1, 1, 2, 2}, []float64{4, 3, 2, 1}), dataset.Table{Unordered: true})[0]
	if got := s.observed(); !slices.Equal(got, []chart.Point{{X: 1, Y: 4}, {X: 1, Y: 3}, {X: 2, Y: 2}, {X: 2, Y: 1}}) {
		t.Errorf("the observations are %v", got)
	}
}

func TestLogScaleOnlyWhereTheDataSpanDecades(t *testing.T) {
	for name, c := range map[string]struct {
		values []float64
		log    bool
	}{
		"decades":       {[]float64{0.1, 1, 10, 100}, true},
		"and a zero":    {[]float64{0, 0.1, 1, 10, 100}, true},
		"one decade":    {[]float64{4, 10, 30, 60}, false},
		"a stray value": {[]float64{0.001, 5, 6, 7, 8}, false},
		"below zero":    {[]float64{-1, 0.1, 1, 10, 100}, false},
	} {
		s := arrange(valuesAt("", c.values, c.values), dataset.Table{})[0]
		if y := s.valueAxis(s.observed()); y.Log != c.log {
			t.Errorf("%s: the axis is %+v", name, y)
		}
	}
}
