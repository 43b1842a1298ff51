package surrogate

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"abcdb/internal/base/numeric"
	"abcdb/internal/tests/testenv"
)

// screen returns the shares of fresh draws within and beyond epsilon that the
// 5% quantile rejects.
func screen(m *Model, p problem, epsilon float64) (lost, saved float64) {
	x, distances := p.sample(20000, 99)
	within := float64(len(indicesWithin(distances, epsilon)))
	for i, point := range x {
		switch {
		case m.Quantile(m.Predict(point), z5) < epsilon:
		case distances[i] <= epsilon:
			lost += 1 / within
		default:
			saved += 1 / (float64(len(x)) - within)
		}
	}
	return lost, saved
}

func TestFocusRejectsFarPointsAndKeepsThePosterior(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	for _, c := range []struct {
		name           string
		problem        problem
		epsilon, saved float64
	}{
		{"a narrow valley", valley, 2, 0.95},
		{"two modes", twoModes, 0.6, 0.4},
		{"ignored inputs", bowl(12, 2), 0.3, 0.75},
	} {
		t.Run(c.name, func(t *testing.T) {
			x, distances := c.problem.sample(2000, 1)
			for _, log := range []bool{false, true} {
				if log && len(x[0]) > 2 && !testenv.IsLong() {
					break
				}
				m := mustFit(t, x, distances, Options{Focus: c.epsilon, Log: log})
				// With no guard, noisy distances lose about the quantile's 5%.
				if lost, saved := screen(m, c.problem, c.epsilon); lost > 0.1 || saved < c.saved {
					t.Errorf("log %v: lost %.3f of the posterior, and saved %.3f of the rest", log, lost, saved)
				}
			}
		})
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	x, distances := problem(wave).sample(200, 1)
	convert := func(x []float64) []float64 { return []float64{1e-13 * (x[0] + 2), 1e9 * (x[1] + 2)} }
	converted, tiny := make([][]float64, len(x)), make([]float64, len(x))
	for i := range x {
		converted[i], tiny[i] = convert(x[i]), 1e-30*distances[i]
	}
	eachVariant(t, 2.5, func(t *testing.T, o Options) {
		m := mustFit(t, x, distances, o)
		o.Focus *= 1e-30
		other := mustFit(t, converted, tiny, o)
		for _, point := range x {
			want, got := m.Quantile(m.Predict(point), z5), 1e30*other.Quantile(other.Predict(convert(point)), z5)
			if math.Abs(got-want) > 0.1*waveNoise {
				t.Fatalf("at %v: got %v, want %v", point, got, want)
			}
		}
	})
}

func TestAwkwardDataGiveFinitePredictions(t *testing.T) {
	with := func(distance func(x []float64, r *rand.Rand) float64) problem {
		return func(r *rand.Rand) ([]float64, float64) { x := uniform(r, 2); return x, distance(x, r) }
	}
	cases := map[string]problem{
		"no noise":   with(func(x []float64, _ *rand.Rand) float64 { return 1 + x[0] }),
		"all zero":   with(func([]float64, *rand.Rand) float64 { return 0 }),
		"all equal":  with(func([]float64, *rand.Rand) float64 { return 7 }),
		"ties":       with(func(x []float64, _ *rand.Rand) float64 { return math.Floor(2 + 2*x[0]) }),
		"only noise": with(func(_ []float64, r *rand.Rand) float64 { return r.Float64() }),
		"heavy tails": with(func(x []float64, r *rand.Rand) float64 {
			return min(math.Exp(1/r.Float64()/r.Float64())-2, math.MaxFloat64)
		}),
		"subnormal": with(func(_ []float64, r *rand.Rand) float64 { return 1e-320 * r.Float64() }),
		"one place": func(r *rand.Rand) ([]float64, float64) { return []float64{0.1, 3}, r.Float64() },
		"integers and a constant": func(r *rand.Rand) ([]float64, float64) {
			x := []float64{float64(r.IntN(4)), 0.1, float64(r.IntN(2))}
			return x, x[0]
		},
		"collinear": func(r *rand.Rand) ([]float64, float64) { v := r.Float64(); return []float64{v, v, -2 * v}, v },
		"extreme inputs": func(r *rand.Rand) ([]float64, float64) {
			x := uniform(r, 2)
			return []float64{x[0] * math.MaxFloat64, x[1] * 1e-310}, 1 + x[0]
		},
		"more inputs than points": bowl(100, 3),
	}
	for name, p := range cases {
		t.Run(name, func(t *testing.T) {
			for _, n := range []int{1, 20, 80} {
				x, distances := p.sample(n, 1)
				if n > 20 && (testing.Short() || len(x[0]) > n && !testenv.IsLong()) {
					break
				}
				for _, o := range []Options{{}, {Log: true, Kind: Exact}, {Focus: 0.5, Kind: Exact}, {Focus: 1e-300, Log: true}, {Focus: 1e308}} {
					checkFinite(t, mustFit(t, x, distances, o), p, x, distances)
				}
			}
		})
	}
}

func checkFinite(t *testing.T, m *Model, p problem, x [][]float64, distances []float64) {
	t.Helper()
	fresh, more := p.sample(10, 2)
	more[0] = math.MaxFloat64
	updated := new(Model)
	if err := updated.UnmarshalBinary(mustMarshal(t, mustUpdate(t, m, fresh, more))); err != nil {
		t.Fatal(err)
	}
	fresh[1][0], fresh[2][0], fresh[3][0] = math.Inf(1), math.NaN(), -math.MaxFloat64
	var predictions []Prediction
	for _, point := range fresh {
		predictions = append(predictions, m.Predict(point), updated.Predict(point))
	}
	for i, point := range x {
		predictions = append(predictions, m.HeldOut(point, distances[i]))
	}
	for _, p := range predictions {
		if !numeric.AllFinite(p.Mean, p.SD, m.Quantile(p, z5), m.Below(p, 0), m.Below(p, 1)) || p.SD <= 0 {
			t.Fatalf("from %d points: %+v", len(x), p)
		}
	}
}

func TestFitIgnoresGOMAXPROCS(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	x, distances := bowl(4, 4).sample(300, 1) // enough for gonum to multiply in parallel
	alone := mustFit(t, x, distances, Options{})
	runtime.GOMAXPROCS(7)
	shared := mustFit(t, x, distances, Options{})
	if !bytes.Equal(mustMarshal(t, alone), mustMarshal(t, shared)) || alone.Predict(x[0]) != shared.Predict(x[0]) {
		t.Error("the fits differ")
	}
}

// countdown is a context that ends after it has been asked enough times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestFitStopsWheneverItsContextEnds(t *testing.T) {
	x, distances := problem(wave).sample(40, 1)
	o := Options{Kind: Exact, Focus: 2.5}
	whole := &countdown{t.Context(), math.MaxInt}
	if _, err := Fit(whole, x, distances, o); err != nil {
		t.Fatal(err)
	}
	for left := math.MaxInt - whole.left - 1; left >= 0; left -= 7 {
		if m, err := Fit(&countdown{t.Context(), left}, x, distances, o); m != nil || !errors.Is(err, context.Canceled) {
			t.Fatalf("ended at check %d: got %v", left, err)
		}
	}
}

func TestBadInputIsNamed(t *testing.T) {
	x, distances := [][]float64{{1}, {2}}, []float64{1, 2}
	for want, c := range map[string]struct {
		x         [][]float64
		distances []float64
		options   Options
	}{
		"no training points":         {},
		"have 0 values":              {x: [][]float64{{}}},
		"2 points but 1 distances":   {x: x, distances: distances[:1]},
		"point 2 has 2 values":       {x: [][]float64{{1}, {1, 2}}, distances: distances},
		"point 1 is not finite":      {x: [][]float64{{math.Inf(1)}, {1}}, distances: distances},
		"distance of point 2 is NaN": {x: x, distances: []float64{1, math.NaN()}},
		`unknown kind "dense"`:       {x, distances, Options{Kind: "dense"}},
		"focus is -1":                {x, distances, Options{Focus: -1}},
		"focus is +Inf":              {x, distances, Options{Focus: math.Inf(1)}},
	} {
		if _, err := Fit(t.Context(), c.x, c.distances, c.options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
