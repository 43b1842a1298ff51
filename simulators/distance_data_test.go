package simulators

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"abcdb/sampler"
)

func table(columns string, values ...float64) Observed {
	return Observed{Columns: strings.Fields(columns), Values: values}
}

func distanceOf(t testing.TB, spec DistanceSpec, data Observed) sampler.Distance {
	t.Helper()
	d, err := NewDistance(spec, data)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestTheDefaultFloorErasesNoObservation(t *testing.T) {
	for _, c := range []struct {
		data, output []float64
		want         float64
	}{
		{[]float64{0.04, 0.002}, []float64{0.04, 0.0001}, math.Log(20)},
		{[]float64{0.04, 0}, []float64{0.04, 0.04}, math.Log(2)},
		{[]float64{5, 0}, []float64{5, 0.9}, 0},
		{[]float64{5.5, 1.5}, []float64{5.5, 0}, math.Log(1.5)},
	} {
		wantNear(t, []float64{distanceOf(t, DistanceSpec{Transform: "log", Metric: "max"}, table("y", c.data...)).From(c.output)}, c.want)
	}
}

func TestWarningsOfADistance(t *testing.T) {
	log, unequal := DistanceSpec{Transform: "log"}, table("size share", 1000, 0.1, 2000, 0.2, 3000, 0.3)
	for _, c := range []struct {
		spec DistanceSpec
		data Observed
		want string
	}{
		{DistanceSpec{Transform: "log", Floor: 1}, table("y", 0.5, 2, math.NaN()), "erases 1 of the 2 observed values"},
		{log, table("y", 0.5, 0, 2), ""},
		{log, table("y", -1, 2), "negative"},
		{log, table("y", 0, 1, 1), "cannot tell them from 0"},
		{DistanceSpec{}, unequal, `"size" is on a scale 10,000 times that of "share"`},
		{DistanceSpec{}, table("size share", 5000, 0.3), `"size" is on a scale 17,000 times`},
		{DistanceSpec{}, table("size share", 2875336012, 1), `"size" is on a scale over a million times`},
		{DistanceSpec{Scale: "mad"}, unequal, ""},
		{log, unequal, ""},
		{DistanceSpec{}, table("a b c d", 1.2, 0.0001, -0.4, 0.7), ""},
		{DistanceSpec{}, table("a b", 1001, 1, 1002, 3, 1004, 2), ""},
	} {
		if got := strings.Join(c.spec.Warnings(c.data), ""); (got == "") != (c.want == "") || !strings.Contains(got, c.want) {
			t.Errorf("%+v on %v: got %q, want %q", c.spec, c.data.Values, got, c.want)
		}
	}
}

func TestUnorderedRowsAreSortedWithinTheirSample(t *testing.T) {
	data := table("y", 1, 30, 2, 10, math.NaN())
	data.Unordered, data.Conditions = true, []string{"a", "b", "a", "b", "b"}
	d := distanceOf(t, DistanceSpec{Metric: "manhattan"}, data)
	wantNear(t, []float64{d.From([]float64{2, 10, 1, 33, 99}), d.From([]float64{30, 1, 10, 2, 0})}, 3, 74)
	data.Conditions, data.Times = nil, []float64{0, 1, 0, 1, 1}
	wantNear(t, []float64{distanceOf(t, DistanceSpec{Metric: "manhattan"}, data).From([]float64{30, 1, 10, 2, 0})}, 74)
}

func TestSlicedWassersteinDistance(t *testing.T) {
	data, swapped := table("x y", 1, 1, -1, -1), table("y x", 1, 1, -1, -1)
	data.Unordered, swapped.Unordered = true, true
	d := distanceOf(t, DistanceSpec{}, data)
	// A shift by v has the mean square |v|² / 2 over the directions of the plane.
	wantNear(t, []float64{d.From([]float64{-1, -1, 1, 1}), d.From([]float64{2, 3, 4, 5}), distanceOf(t, DistanceSpec{}, swapped).From([]float64{3, 2, 5, 4})},
		0, 5/math.Sqrt2, 5/math.Sqrt2)
	// The other diagonal has the same margins. The integral over the angle is 2 - 4 / π.
	if got, want := d.From([]float64{1, -1, -1, 1}), math.Sqrt(2-4/math.Pi); math.Abs(got-want) > 0.02 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func normalDraws(n, size int) (theta, outputs [][]float64) {
	random := rand.New(rand.NewPCG(1, 2))
	for range n {
		v, output := random.NormFloat64(), make([]float64, size)
		for i := range output {
			output[i] = v + random.NormFloat64()
		}
		theta, outputs = append(theta, []float64{v}), append(outputs, output)
	}
	return theta, outputs
}

func TestALearnedDistanceOfASampleIgnoresItsOrder(t *testing.T) {
	theta, outputs := normalDraws(100, 300)
	data := table("a b c", outputs[0]...)
	data.Unordered = true
	d := distanceOf(t, DistanceSpec{Scale: "mad"}, data).(sampler.LearnedDistance)
	if _, err := d.Learn(theta, outputs); err != nil {
		t.Fatal(err)
	}
	if same, other := d.From(slices.Concat(outputs[0][30:], outputs[0][:30])), d.From(outputs[1]); same != 0 || other == 0 {
		t.Errorf("got %v for the same rows, and %v for others", same, other)
	}
}

func TestADrawIsScoredByAFitThatLeftItOut(t *testing.T) {
	const n, size = 30, 4
	theta, outputs := normalDraws(n, size)
	estimate := func(leftOut int, at []float64) float64 {
		x, y := mat.NewDense(n, size+1, nil), mat.NewVecDense(n, nil)
		for i := range n {
			if i != leftOut {
				x.SetRow(i, append([]float64{1}, outputs[i]...))
				y.SetVec(i, theta[i][0])
			}
		}
		var slopes mat.VecDense
		if err := slopes.SolveVec(x, y); err != nil {
			t.Fatal(err)
		}
		return mat.Dot(&slopes, mat.NewVecDense(size+1, append([]float64{1}, at...)))
	}
	data := table("y", 1, 2, 0, 1)
	_, got, err := distanceOf(t, DistanceSpec{Summaries: "regression"}, data).(sampler.CrossValidatedDistance).LearnLeavingOut(theta, outputs)
	if err != nil {
		t.Fatal(err)
	}
	want := make([]float64, n)
	for i := range want {
		want[i] = math.Abs(estimate(i, outputs[i]) - estimate(-1, data.Values))
	}
	wantNear(t, got, want...)
}
