package simulators_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
	"abcdb/simulators"
)

// readSeries reads a table whose first column is the time.
func readSeries(t testing.TB, path string) simulators.Observed {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	data := simulators.Observed{TimeColumn: rows[0][0], Columns: rows[0][1:]}
	for _, row := range rows[1:] {
		values := make([]float64, len(row))
		for i, field := range row {
			if values[i], err = strconv.ParseFloat(field, 64); err != nil {
				t.Fatal(err)
			}
		}
		data.Times, data.Values = append(data.Times, values[0]), append(data.Values, values[1:]...)
	}
	return data
}

// simulatePrior returns draws from the file's priors, which are uniform or
// lognormal, and their distances. A failed simulation is infinitely far.
func (f modelFile) simulatePrior(t *testing.T, n int, distance func(output, data []float64) float64) (thetas [][]float64, distances []float64) {
	if testing.Short() {
		t.Skip("runs many simulations")
	}
	s, random := f.simulator(t), rand.New(rand.NewPCG(1, 2))
	for range n {
		thetas = append(thetas, make([]float64, len(f.priors)))
	}
	for j, prior := range f.priors {
		var a, b float64
		family, arguments, _ := strings.Cut(prior, "(")
		if _, err := fmt.Sscanf(arguments, "%g, %g)", &a, &b); err != nil {
			t.Fatal(err)
		}
		for _, theta := range thetas {
			if family == "uniform" {
				theta[j] = a + (b-a)*random.Float64()
			} else {
				theta[j] = math.Exp(a + b*random.NormFloat64())
			}
		}
	}
	distances = slices.Repeat([]float64{math.Inf(1)}, n)
	for i, theta := range thetas {
		if r, err := s.Simulate(t.Context(), theta, int32(i+1)); err == nil && r.Status == sampler.StatusOK {
			distances[i] = distance(r.Output, f.data.Values)
		}
	}
	return thetas, distances
}

func odeStudyDistance(a, b []float64) float64 {
	sum := 0.0
	for i := 0; i < len(a); i += 2 {
		sum += math.Hypot(a[i]-b[i], a[i+1]-b[i+1])
	}
	return sum / float64(len(a)/2)
}

func blowflyStudyDistance(a, b []float64) float64 {
	sum := 0.0
	for i := range a {
		d := math.Log(max(a[i], 1) / max(b[i], 1))
		sum += d * d
	}
	return math.Sqrt(sum / float64(len(a)))
}

func TestBuiltinODEHasThePapersPriorQuantiles(t *testing.T) {
	const n = 30_000
	_, distances := readModelFile(t, odeExample).simulatePrior(t, n, odeStudyDistance)
	slices.Sort(distances)
	for p, want := range map[float64]float64{0.01: 4.03, 0.05: 4.68} {
		// Four standard errors of the rank, and the paper's rounding.
		spread := 4 * math.Sqrt(n*p*(1-p))
		low, high := distances[int(n*p-spread)]-0.005, distances[int(n*p+spread)]+0.005
		t.Logf("the %v quantile is %.3f", p, distances[int(n*p)])
		if want < low || want > high {
			t.Errorf("the %v quantile lies in %.3f to %.3f; the paper has %v", p, low, high, want)
		}
	}
}

func TestModelsGiveTheReferencePosteriors(t *testing.T) {
	for _, c := range []struct {
		file, observed, reference string
		distance                  func(a, b []float64) float64
		epsilon                   float64
		draws                     int
	}{
		{odeEquations, "ode_observed.csv", "ode_eps4.5.csv", odeStudyDistance, 4.5, 30_000},
		{blowflyExample, "blowfly_137.csv", "blowfly_eps1.csv", blowflyStudyDistance, 1, 40_000},
		{sirExample, "sir_observed.csv", "sir_eps20.csv", func(a, b []float64) float64 { return floats.Distance(a, b, 2) }, 20, 50_000},
	} {
		t.Run(c.reference, func(t *testing.T) {
			if !testenv.IsLong() {
				c.draws /= 3
			}
			f := readModelFile(t, c.file)
			f.data = readSeries(t, testenv.SharedData(t, c.observed))
			reference := readSeries(t, testenv.SharedData(t, "reference/"+c.reference))
			thetas, distances := f.simulatePrior(t, c.draws, c.distance)
			accepted := make([][]float64, len(f.parameters))
			for i, theta := range thetas {
				for j := 0; j < len(theta) && distances[i] < c.epsilon; j++ {
					accepted[j] = append(accepted[j], theta[j])
				}
			}
			n, gap := len(accepted[0]), 0.0
			if n < 100 {
				t.Fatalf("only %d draws were accepted", n)
			}
			for j, values := range accepted {
				slices.Sort(values)
				for row, p := range reference.Times {
					gap = max(gap, math.Abs(p-stat.CDF(reference.Values[row*len(accepted)+j], stat.Empirical, values, nil)))
				}
			}
			t.Logf("KS %.4f from %d accepted draws", gap, n)
			// Kolmogorov's bound at the level 0.001.
			if bound := 1.95 / math.Sqrt(float64(n)); gap > bound {
				t.Errorf("KS is above %.4f", bound)
			}
		})
	}
}
