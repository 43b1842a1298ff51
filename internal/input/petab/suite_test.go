package petab_test

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"abcdb/internal/input/problem"
	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
	"abcdb/simulators"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func load(t testing.TB, path string) *problem.Problem {
	t.Helper()
	p, err := problem.Load(path, nil)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// simulate runs a problem at its nominal values, as a run that is resumed
// without its files would.
func simulate(t testing.TB, p *problem.Problem, r simulators.Request) sampler.Result {
	t.Helper()
	simulator, err := must(problem.Restore(p.Problem, must(p.Encode()))).SimulatorFor(r)
	if err != nil {
		t.Fatal(err)
	}
	result := must(simulator.Simulate(t.Context(), p.Nominal(), 1))
	if result.Status != sampler.StatusOK {
		t.Fatal(result.Message)
	}
	return result
}

// column returns one of a table's by its name.
func column(path string, comma rune, name string) (cells []string) {
	lines := csv.NewReader(strings.NewReader(string(must(os.ReadFile(path)))))
	lines.Comma = comma
	rows := must(lines.ReadAll())
	for _, row := range rows[1:] {
		cells = append(cells, row[slices.Index(rows[0], name)])
	}
	return cells
}

func TestSuite(t *testing.T) {
	solutions := must(filepath.Glob(filepath.Join(testenv.SharedData(t, "../petab/suite"), "v?", "*", "*_solution.yaml")))
	if len(solutions) == 0 {
		t.Fatal("the suite has no cases")
	}
	for _, path := range solutions {
		dir := filepath.Dir(path)
		t.Run(filepath.Base(filepath.Dir(dir))+"/"+filepath.Base(dir), func(t *testing.T) {
			var want struct {
				LLH            float64
				LLHTolerance   float64            `yaml:"tol_llh"`
				ValueTolerance float64            `yaml:"tol_simulations"`
				Files          []string           `yaml:"simulation_files"`
				LogPrior       map[string]float64 `yaml:"log_prior"`
			}
			if err := yaml.Unmarshal(must(os.ReadFile(path)), &want); err != nil {
				t.Fatal(err)
			}
			p := load(t, strings.Replace(path, "_solution", "", 1))
			if got := simulate(t, p, simulators.Request{Likelihood: true}).LogLikelihood; !(math.Abs(got-want.LLH) <= want.LLHTolerance) {
				t.Errorf("the log likelihood is %v, want %v", got, want.LLH)
			}
			output := simulate(t, p, simulators.Request{Noiseless: true}).Output
			for i, text := range column(filepath.Join(dir, want.Files[0]), '\t', "simulation") {
				if got := output[p.Tables.Model.Measurements[i].Cell]; !(math.Abs(got-must(strconv.ParseFloat(text, 64))) <= want.ValueTolerance) {
					t.Errorf("measurement %d is %v, want %s", i+1, got, text)
				}
			}
			for name, want := range want.LogPrior {
				i := slices.Index(p.Names(), name)
				if got := sampler.LogPrior(p.Parameters[i:i+1], nil, p.Nominal()[i:i+1]); !(math.Abs(got-want) < 1e-6) {
					t.Errorf("the log prior of %s is %v, want %v", name, got, want)
				}
			}
		})
	}
}

func TestBenchmarkLikelihoods(t *testing.T) {
	if testing.Short() {
		t.Skip("the models are large")
	}
	dir := testenv.SharedData(t, "../petab")
	values := column(filepath.Join(dir, "log_likelihoods.csv"), ',', "log_likelihood")
	for i, name := range column(filepath.Join(dir, "log_likelihoods.csv"), ',', "model") {
		t.Run(name, func(t *testing.T) {
			got := simulate(t, load(t, filepath.Join(dir, "models", name)), simulators.Request{Likelihood: true}).LogLikelihood
			want := must(strconv.ParseFloat(values[i], 64))
			if t.Logf("got %.4f, want %.4f", got, want); !(math.Abs(got/want-1) <= 1e-3) {
				t.Fail()
			}
		})
	}
}
