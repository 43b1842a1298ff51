package simulators_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"abcdb/internal/problem"
	"abcdb/internal/testenv"
	"abcdb/sampler"
	"abcdb/simulators"
)

const (
	odeExample       = "../examples/ode/problem.toml"
	odeEquations     = "testdata/ode-equations.toml"
	blowflyExample   = "../examples/blowfly/problem.toml"
	blowflyEquations = "testdata/blowfly-equations.toml"
	sirExample       = "../examples/sir/problem.toml"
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

// A modelFile holds what these tests need of a problem file.
type modelFile struct {
	builtin            string
	spec               simulators.EquationSpec
	parameters, priors []string
	data               simulators.Observed
}

func readModelFile(t testing.TB, path string) modelFile {
	t.Helper()
	p, err := problem.Load(path, nil)
	if err != nil {
		t.Fatal(err)
	}
	m := p.Model
	f := modelFile{builtin: m.Builtin, parameters: p.Names(), data: p.Data(), spec: simulators.EquationSpec{
		Initial: definitions(m.Initial), ODE: definitions(m.ODE), Observe: definitions(m.Observe),
		Reactions: m.Reactions, Solver: m.Solver, Step: m.Step, MaxSteps: m.MaxSteps,
	}}
	for _, c := range m.Constants {
		f.spec.Constants = append(f.spec.Constants, simulators.Constant(c))
	}
	for _, parameter := range p.Parameters {
		f.priors = append(f.priors, parameter.Prior.String())
	}
	return f
}

func definitions(stored []problem.Definition) (converted []simulators.Definition) {
	for _, d := range stored {
		converted = append(converted, simulators.Definition(d))
	}
	return converted
}

func (f modelFile) simulator(t testing.TB) sampler.Simulator {
	t.Helper()
	if f.builtin != "" {
		return mustBuiltin(t, simulators.BuiltinSpec{Name: f.builtin, Step: f.spec.Step}, strings.Join(f.parameters, " "), f.data)
	}
	s, err := simulators.NewEquations(f.spec, f.parameters, f.data)
	if err != nil {
		t.Fatal(err)
	}
	return s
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

func TestEquationsAgreeWithBuiltins(t *testing.T) {
	for _, c := range []struct {
		builtin, written string
		theta            []float64
		tolerance        float64
	}{
		{odeExample, odeEquations, []float64{2.1, 0.9}, 1e-3},
		{blowflyExample, blowflyEquations, []float64{4000, 0.2, 2, 8.77}, 1e-7},
	} {
		want := modelOutput(t, readModelFile(t, c.builtin).simulator(t), 7, c.theta...)
		got := modelOutput(t, readModelFile(t, c.written).simulator(t), 7, c.theta...)
		if gap := floats.Distance(got, want, math.Inf(1)); !(gap <= c.tolerance) {
			t.Errorf("%s differs from the built-in model by %v", c.written, gap)
		}
	}
}

func TestEquationsStartAtT0(t *testing.T) {
	x := func(expression string) []simulators.Definition {
		return []simulators.Definition{{Name: "x", Expression: expression}}
	}
	spec, data := simulators.EquationSpec{Initial: x("0"), ODE: x("1"), Observe: x("x")}, blankSeries([]float64{10, 12}, "x")
	for t0, want := range map[*float64][]float64{nil: {0, 2}, new(0.0): {10, 12}, new(11.0): nil, new(math.NaN()): nil, new(math.Inf(-1)): nil} {
		spec.T0 = t0
		s, err := simulators.NewEquations(spec, nil, data)
		switch {
		case want == nil:
			if err == nil || !strings.HasPrefix(err.Error(), "model.t0") {
				t.Errorf("with t0 = %v: got %v", *t0, err)
			}
		case err != nil:
			t.Error(err)
		case !floats.EqualApprox(modelOutput(t, s, 1), want, 1e-12):
			t.Errorf("got %v, want %v", modelOutput(t, s, 1), want)
		}
	}
}

func TestExampleDataComeFromTheCommandsInTheirComments(t *testing.T) {
	command := regexp.MustCompile(`abcdb simulate \S+ (?:--seed 1 )?--at (\S+)`)
	for _, name := range []string{"autoreg-d1", "autoreg-d2", "autoreg-d3", "blowfly", "sir", "lotka-volterra"} {
		path := filepath.Join("..", "examples", name, "problem.toml")
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		f := readModelFile(t, path)
		if name == "blowfly" {
			// The built-in model has no observation error.
			f = readModelFile(t, blowflyEquations)
			f.spec.Observe[0].Expression = "round(lognormal(log(x), 0.85))"
		}
		theta := make([]float64, len(f.parameters))
		for pair := range strings.SplitSeq(command.FindStringSubmatch(string(text))[1], ",") {
			parameter, value, _ := strings.Cut(pair, "=")
			theta[slices.Index(f.parameters, parameter)], _ = strconv.ParseFloat(value, 64)
		}
		// Processors differ in the last digits.
		if got := modelOutput(t, f.simulator(t), 1, theta...); !floats.EqualApprox(got, f.data.Values, 1e-6) {
			t.Errorf("%s: got %v, but the file has %v", name, got, f.data.Values)
		}
	}
}

// BenchmarkModels times one simulation. For the paper's ODE it also reports the
// largest error of the solution.
func BenchmarkModels(b *testing.B) {
	ode, fly := []float64{2, 1}, []float64{5000, 0.21, 2.1, 8.9}
	accurate := readModelFile(b, odeExample)
	accurate.spec.Step = 0.005
	for _, c := range []struct {
		name, file, solver string
		step, rtol         float64
		theta              []float64
	}{
		{name: "ode/builtin", file: odeExample, theta: ode},
		{name: "ode/equations", file: odeEquations, theta: ode},
		{name: "ode/equations-tight", file: odeEquations, rtol: 1e-8, theta: ode},
		{name: "ode/equations-rk4", file: odeEquations, solver: "rk4", step: 0.25, theta: ode},
		{name: "blowfly/builtin", file: blowflyExample, theta: fly},
		{name: "blowfly/equations", file: blowflyEquations, solver: "euler", step: 0.1, theta: fly},
		{name: "blowfly/equations-rk45", file: blowflyEquations, theta: fly},
		{name: "autoreg-d1", file: "../examples/autoreg-d1/problem.toml", theta: []float64{0.1, 0.7, 0.35, 0.2, 0.1, 0.9, 0.3, 0.1}},
		{name: "sir", file: sirExample, theta: []float64{0.6, 0.15}},
		{name: "lotka-volterra", file: "../examples/lotka-volterra/problem.toml", theta: []float64{1, 0.005, 0.6}},
	} {
		b.Run(c.name, func(b *testing.B) {
			f := readModelFile(b, c.file)
			f.spec.Solver, f.spec.Step, f.spec.RTol = c.solver, c.step, c.rtol
			s := f.simulator(b)
			b.ReportAllocs()
			for b.Loop() {
				modelOutput(b, s, 1, c.theta...)
			}
			if strings.HasPrefix(c.name, "ode/") {
				exact := modelOutput(b, accurate.simulator(b), 1, ode...)
				b.ReportMetric(1e6*floats.Distance(modelOutput(b, s, 1, ode...), exact, math.Inf(1)), "error×1e6")
			}
		})
	}
}
