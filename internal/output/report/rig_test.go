package report

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"abcdb/db"
	"abcdb/internal/input/problem"
	"abcdb/internal/tests/testrun"
	"abcdb/sampler"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var small = []string{"sampler.seed=1", "sampler.chains=2", "sampler.iterations=400", "sampler.warmup=100", "sampler.particles=128", "surrogate.training=300"}

// load reads an example or a folder, with keys set as by --set.
func load(name string, sets ...string) *problem.Problem {
	var overrides []problem.Override
	for _, set := range sets {
		overrides = append(overrides, must(problem.ParseSet(set)))
	}
	return must(problem.Load(name, overrides))
}

func loadSmall(name string, sets ...string) *problem.Problem {
	return load(name, append(small[:len(small):len(small)], sets...)...)
}

func folderWith(t testing.TB, files map[string]string) string {
	folder := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

func describe(p *problem.Problem) db.NewRun {
	return db.NewRun{Problem: p.Problem, Source: must(p.Encode())}
}

func runOf(t testing.TB, f testrun.File, p *problem.Problem) db.RunInfo {
	return f.Run(t, describe(p), must(p.Open()).Model)
}

func pageOf(t testing.TB, f testrun.File, runs ...db.RunInfo) string {
	t.Helper()
	var shown []Run
	for k, run := range runs {
		if shown = append(shown, Run{RunInfo: run}); run.Source != nil {
			shown[k].Problem = must(problem.Restore(run.Problem, run.Source))
		}
	}
	var out strings.Builder
	if err := Write(t.Context(), &out, f.DB, shown, "test"); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

// markup would add elements and run a script wherever it is not escaped.
const markup = `</title></pre></text></svg><img src=x onerror=document.title=1><script>document.title=1</script>`

// awkwardRun has markup in every text, an integer, parameters of very different
// sizes, a missing cell and failures. Its command does not exist, so a report that
// tried to start it would fail; a function stands in for it while sampling.
func awkwardRun(t testing.TB, f testrun.File, sets ...string) db.RunInfo {
	p := loadSmall(folderWith(t, map[string]string{
		"observed.csv": "a," + markup + "\n3,NA\n4,5\n",
		"problem.toml": fmt.Sprintf(`
			[model]
			command = ["no-such-program", %q]
			observed = "observed.csv"
			[parameters]
			k = "integer(0, 9)"
			big = "uniform(1e9, 1000000001)"
			a_small_parameter_whose_name_is_far_too_long_for_any_chart = "loguniform(1e-15, 1e-11)"
			[sampler]
			epsilon = 1.5`, markup),
	}), sets...)
	simulate := func(_ context.Context, theta []float64, seed int32) ([]float64, error) {
		if theta[1] > 1e9+0.9 {
			return nil, errors.New(markup + "\x1b[2J")
		}
		noise := rand.New(rand.NewPCG(uint64(seed), 1)).NormFloat64()
		return []float64{theta[0] + noise, 77, theta[0] + 1, 10 * (theta[1] - 1e9)}, nil
	}
	n := describe(p)
	n.Name = markup
	return f.Run(t, n, sampler.Model{Simulator: sampler.SimulatorFunc(simulate), Distance: must(p.NewDistance())})
}

// manyParameters is the run of a Go program, with no observed data.
func manyParameters(t testing.TB, f testrun.File, method sampler.Method, n int, iterations int64) db.RunInfo {
	var parameters []string
	for i := range n {
		parameters = append(parameters, fmt.Sprintf("p%d ~ normal(0, 1)", i+1))
	}
	p := testrun.Problem(t, method, 1, parameters...)
	p.Settings.Iterations, p.Settings.Surrogate.Training = iterations, 100
	return f.Run(t, db.NewRun{Problem: p}, testrun.Model(func(theta []float64) (float64, error) { return theta[0] - theta[1], nil }))
}
