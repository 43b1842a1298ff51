package simulators_test

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/input/problem"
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
		Constants: m.Constants, Initial: m.Initial, ODE: m.ODE, Observe: m.Observe,
		Reactions: m.Reactions, Solver: m.Solver, Step: m.Step, MaxSteps: m.MaxSteps,
	}}
	for _, parameter := range p.Parameters {
		f.priors = append(f.priors, parameter.Prior.String())
	}
	return f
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
