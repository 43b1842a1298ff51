package simulators

import (
	"bytes"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
)

func mustDistance(t testing.TB, spec DistanceSpec, columns int, values ...float64) sampler.Distance {
	t.Helper()
	return distanceOf(t, spec, Observed{Columns: make([]string, columns), Values: values})
}

func mustLearn(t testing.TB, d sampler.Distance, theta, outputs [][]float64) []byte {
	t.Helper()
	learned, err := d.(sampler.LearnedDistance).Learn(theta, outputs)
	if err != nil {
		t.Fatal(err)
	}
	return learned
}

// linearDraws returns outputs that are linear in two parameters, plus noise.
func linearDraws(seed uint64, n, size int) (theta, outputs [][]float64) {
	r := rand.New(rand.NewPCG(seed, 0))
	for range n {
		a, b := r.NormFloat64(), r.NormFloat64()
		output := make([]float64, size)
		for i := range output {
			output[i] = a + b*(2*float64(i)/float64(size)-1) + r.NormFloat64()
		}
		theta, outputs = append(theta, []float64{a, b}), append(outputs, output)
	}
	return theta, outputs
}

func TestDistanceMetricsLeaveOutMissingValues(t *testing.T) {
	nan := math.NaN()
	output := []float64{4, -3, 99, 99, 99, 13} // differences 3 and -4, none, and 12
	for metric, want := range map[string]float64{
		"": 13 / math.Sqrt(3), "euclidean": 13, "manhattan": 19, "max": 12, "mean-euclidean": 8.5,
	} {
		d := mustDistance(t, DistanceSpec{Metric: metric}, 2, 1, 1, nan, nan, nan, 1)
		if _, learned := d.(sampler.LearnedDistance); learned || d.Size() != 6 || math.Abs(d.From(output)-want) > 1e-12 {
			t.Errorf("%q: got %v, want %v", metric, d.From(output), want)
		}
	}
}

func TestDistanceLogFloor(t *testing.T) {
	for floor, want := range map[float64]float64{0: math.Log(100), 0.1: math.Log(100) + math.Log(5)} {
		d := mustDistance(t, DistanceSpec{Metric: "manhattan", Transform: "log", Floor: floor}, 1, 0, 100)
		if got := d.From([]float64{0.5, 1}); math.Abs(got-want) > 1e-12 {
			t.Errorf("floor %v: got %v, want %v", floor, got, want)
		}
	}
}

func TestDistanceRefusals(t *testing.T) {
	one := Observed{Columns: []string{"y"}, Values: []float64{1}}
	for want, spec := range map[string]DistanceSpec{
		`"euclidean"`: {Metric: "euclidian"}, "distance.transform": {Transform: "ln"}, "distance.scale": {Scale: "sd"},
		"distance.summaries": {Summaries: "x"}, "distance.floor": {Floor: -1}, "distance.draws": {Draws: 3},
	} {
		if _, err := NewDistance(spec, one); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %s", spec, err, want)
		}
	}
	for _, values := range [][]float64{nil, {math.NaN()}, {math.Inf(1)}} {
		if _, err := NewDistance(DistanceSpec{}, Observed{Columns: one.Columns, Values: values}); err == nil {
			t.Errorf("%v was accepted as data", values)
		}
	}
	d := mustDistance(t, DistanceSpec{Summaries: "regression"}, 1, 0, 0).(sampler.LearnedDistance)
	theta, outputs := linearDraws(1, 20, 2)
	if _, err := d.Learn(theta[:3], outputs[:3]); err == nil {
		t.Error("it learned from three draws")
	}
	for _, output := range outputs {
		clear(output)
	}
	if _, err := d.Learn(theta, outputs); err == nil {
		t.Error("it learned from constant outputs")
	}
	for _, learned := range []string{"", "{}", `{"coefficients":[[1]]}`, `{"coefficients":[[1,2]],"scales":[1]}`} {
		if d.Restore([]byte(learned)) == nil {
			t.Errorf("it restored %q", learned)
		}
	}
}

func TestDistanceMAD(t *testing.T) {
	// The values vary widely, are mostly zero, are constant, and are constant
	// but far from the observation.
	var theta, outputs [][]float64
	for i := range 11 {
		theta = append(theta, []float64{1})
		outputs = append(outputs, []float64{float64(i), float64(i / 10 * 11), 0, 0})
	}
	d := mustDistance(t, DistanceSpec{Metric: "manhattan", Scale: "mad"}, 1, 0, 0, 0, 1000)
	mustLearn(t, d, theta, outputs)
	mad, meanDeviation := 3*1.4826, math.Sqrt(math.Pi/2)
	for i, scale := range []float64{mad, meanDeviation, (mad + meanDeviation) / 2, 1000} {
		output := []float64{0, 0, 0, 1000}
		output[i]++
		if got := d.From(output); math.Abs(got*scale-1) > 1e-12 {
			t.Errorf("value %d has the scale %v, want %v", i, 1/got, scale)
		}
	}
}

func TestDistanceRegressionIsLeastSquares(t *testing.T) {
	const n, size = 200, 5
	theta, outputs := linearDraws(1, n, size)
	x, y := mat.NewDense(n, size+1, nil), mat.NewDense(n, 2, nil)
	for i, output := range outputs {
		x.SetRow(i, append(output[:size:size], 1))
		y.SetRow(i, theta[i])
		// A constant, a multiple of another value, and a giveaway that is not observed.
		outputs[i] = append(output, 7, 1e200*output[0], theta[i][0])
	}
	var slopes mat.Dense
	if err := slopes.Solve(x, y); err != nil {
		t.Fatal(err)
	}
	d := mustDistance(t, DistanceSpec{Metric: "euclidean", Summaries: "regression"}, 2, 0, 0, 0, 0, 0, 7, 0, math.NaN())
	mustLearn(t, d, theta, outputs)
	for _, output := range outputs[:10] {
		var gap mat.VecDense
		gap.MulVec(slopes.Slice(0, size, 0, 2).T(), mat.NewVecDense(size, output[:size]))
		if got, want := d.From(output), gap.Norm(2); math.Abs(got-want) > 1e-9 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestDistanceRegressionWithMoreValuesThanDraws(t *testing.T) {
	for _, size := range []int{99, 300, 1500} {
		if size > 1000 && !testenv.IsLong() { // so many are summed into fewer terms
			continue
		}
		theta, outputs := linearDraws(1, 100, size)
		d := mustDistance(t, DistanceSpec{Metric: "euclidean", Summaries: "regression"}, 1, make([]float64, size)...)
		mustLearn(t, d, theta, outputs)
		theta, outputs = linearDraws(2, 200, size)
		squares := 0.0
		for i, output := range outputs {
			squares += math.Pow(d.From(output)-floats.Norm(theta[i], 2), 2) / 200
		}
		// Knowing the model, the two estimates have variances 1/size and 3/size.
		if best := 4 / float64(size); squares > 2*best {
			t.Errorf("%d values: mean squared error %v, where the best estimates have %v", size, squares, best)
		}
	}
}

func TestDistanceScaledEstimatesIgnoreUnits(t *testing.T) {
	theta, outputs := linearDraws(1, 100, 6)
	d := mustDistance(t, DistanceSpec{Summaries: "regression", Scale: "mad"}, 1, outputs[0]...)
	mustLearn(t, d, theta, outputs)
	want := d.From(outputs[1])
	for i, th := range theta {
		// Five copies of each cross a block of coefficients, and leave the RMSE as it is.
		theta[i] = nil
		for range 5 {
			theta[i] = append(theta[i], th[0]*1e-13, th[1]*1e9)
		}
	}
	mustLearn(t, d, theta, outputs)
	if got := d.From(outputs[1]); want == 0 || math.Abs(got/want-1) > 1e-9 {
		t.Errorf("got %v, want %v", got, want)
	}
}

var distanceSpecs = map[string]DistanceSpec{
	"rmse": {}, "mean-euclidean": {Metric: "mean-euclidean"}, "log": {Transform: "log"},
	"mad": {Scale: "mad"}, "regression": {Summaries: "regression"}, "all": {Summaries: "regression", Scale: "mad", Transform: "log"},
}

func TestDistanceRepeatsWithoutAllocating(t *testing.T) {
	theta, outputs := linearDraws(1, 400, 140)
	for name, spec := range distanceSpecs {
		d, restored := mustDistance(t, spec, 2, outputs[0]...), mustDistance(t, spec, 2, outputs[0]...)
		if r, ok := restored.(sampler.LearnedDistance); ok {
			procs := runtime.GOMAXPROCS(1)
			learned := mustLearn(t, d, theta, outputs)
			runtime.GOMAXPROCS(4)
			again := mustLearn(t, d, theta, outputs)
			runtime.GOMAXPROCS(procs)
			if err := r.Restore(learned); err != nil || !bytes.Equal(learned, again) || r.From(outputs[1]) != d.From(outputs[1]) {
				t.Errorf("%s does not repeat (%v)", name, err)
			}
		}
		if n := testing.AllocsPerRun(100, func() { d.From(outputs[1]) }); n > 0 {
			t.Errorf("%s allocates %v times", name, n)
		}
	}
}

func BenchmarkDistance(b *testing.B) {
	theta, outputs := linearDraws(1, 1000, 200)
	for name, spec := range distanceSpecs {
		d := mustDistance(b, spec, 2, outputs[0]...)
		if _, ok := d.(sampler.LearnedDistance); ok {
			mustLearn(b, d, theta, outputs)
		}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				d.From(outputs[1])
			}
		})
	}
}
