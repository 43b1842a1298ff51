package predict

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/db"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/posterior"
	"abcdb/internal/tests/testrun"
	"abcdb/sampler"
	"abcdb/simulators"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A fitted is a finished run.
type fitted struct {
	testrun.File
	problem *problem.Problem
	run     db.RunInfo
	sample  *posterior.Sample
}

func fit(t *testing.T, name string) fitted {
	f := fitted{File: testrun.NewFile(t)}
	f.problem = must(problem.Load(name, []problem.Override{must(problem.ParseSet("sampler.seed=1")), must(problem.ParseSet("sampler.ess=1000"))}))
	f.run = f.Run(t, db.NewRun{Problem: f.problem.Problem, Source: must(f.problem.Encode())}, must(f.problem.Open()).Model)
	f.sample = must(posterior.Load(t.Context(), f.DB, f.run, Thinning))
	return f
}

// predict stops after that many simulations, unless that is 0.
func (f fitted) predict(t *testing.T, plan Plan, workers int, stopAfter int64) (outputs [][]float64, simulated int64) {
	request := simulators.Request{Times: plan.Times, Show: plan.Show}
	scenario, held := must(f.problem.Scenario(plan.Set, request)), must(f.Resume(t.Context(), f.run.ID))
	defer held.Close()
	var (
		calls     atomic.Int64
		stream    sampler.Stream
		simulator = must(scenario.NewSimulator())
		ctx, stop = context.WithCancel(t.Context())
	)
	defer stop()
	counted := sampler.SimulatorFunc(func(ctx context.Context, theta []float64, seed int32) ([]float64, error) {
		if calls.Add(1) == stopAfter {
			stop()
			return nil, ctx.Err()
		}
		result, err := simulator.Simulate(ctx, theta, seed)
		return result.Output, err
	})
	err := held.Amend(ctx, func(_ sampler.Problem, store sampler.Archive) (err error) {
		size := len(scenario.Layout(request).Values)
		model := sampler.Model{Simulator: counted, Distance: tabular.Sized(size)}
		stream, err = sampler.Predict(ctx, must(plan.Prediction(f.sample, size)), model, store, workers)
		return err
	})
	if stopAfter > 0 && errors.Is(err, context.Canceled) {
		return nil, calls.Load()
	}
	return must(Outputs(t.Context(), f.DB, f.run.ID, must(stream, err))), calls.Load()
}

// lineProblem has the posterior slope ~ normal(1.5, 1/√6).
func lineProblem(t *testing.T) string {
	folder := t.TempDir()
	err := errors.Join(
		os.WriteFile(filepath.Join(folder, "y.csv"), []byte("t,y\n1,2\n2,3.5\n"), 0o666),
		os.WriteFile(filepath.Join(folder, "problem.toml"), []byte(`
			[model]
			observed = "y.csv"
			time = "t"
			t0 = 0
			constants = { offset = 0 }
			initial = { x = "offset" }
			ode = { x = "slope" }
			observe = { y = "normal(x, 1)" }
			[parameters]
			slope = "normal(0, 1)"`), 0o666))
	return must(folder, err)
}

func TestQuantilesMatchAClosedForm(t *testing.T) {
	const draws, slope, variance = 2000, 1.5, 1.0 / 6
	f := fit(t, lineProblem(t))
	for name, c := range map[string]struct {
		plan Plan
		want distuv.Normal
	}{
		"the fit":    {Plan{}, distuv.Normal{Mu: slope, Sigma: math.Sqrt(1 + variance)}},
		"a forecast": {Plan{Times: []float64{10}}, distuv.Normal{Mu: 10 * slope, Sigma: math.Sqrt(1 + 100*variance)}},
		"a scenario": {Plan{Times: []float64{2}, Show: []string{"x"}, Set: []string{"offset=7"}}, distuv.Normal{Mu: 7 + 2*slope, Sigma: math.Sqrt(4 * variance)}},
	} {
		c.plan.Draws = draws
		outputs, _ := f.predict(t, c.plan, 2, 0)
		for k, q := range posterior.Of(numeric.Column(outputs, 0)).Band() {
			p := posterior.Levels[k]
			if got, se := c.want.CDF(q), math.Sqrt(p*(1-p)*(1.0/draws+1.0/1000)); math.Abs(got-p) > 3.5*se {
				t.Errorf("%s: the quantile of %g is truly that of %.3f", name, p, got)
			}
		}
	}
}

func TestWeightsAreRespected(t *testing.T) {
	sample := &posterior.Sample{Parameters: make([]sampler.Parameter, 1), Values: [][]float64{{1, 2, 3}}, Weights: []float64{1, 0, 3}}
	if got := pick(sample, 4); !reflect.DeepEqual(got, [][]float64{{1}, {3}, {3}, {3}}) {
		t.Errorf("the draws are %v", got)
	}
}

func TestAStopOrOtherWorkersChangeNothing(t *testing.T) {
	folder, plan := lineProblem(t), Plan{Draws: 200, Seed: 5}
	want, _ := fit(t, folder).predict(t, plan, 1, 0)
	f := fit(t, folder)
	_, before := f.predict(t, plan, 4, 80)
	if current := Current(must(f.Info(t.Context(), f.run.ID)), f.sample); current != nil {
		t.Errorf("half a prediction counts as whole: %v", current)
	}
	got, after := f.predict(t, plan, 3, 0)
	if !reflect.DeepEqual(got, want) || before+after > 200+4 {
		t.Errorf("after a stop the outputs differ, or %d and %d simulations repeat some", before, after)
	}
	run := must(f.Info(t.Context(), f.run.ID))
	if len(Current(run, f.sample)) != 1 || run.Spent() != f.run.Spent() || run.Status != db.Done {
		t.Errorf("the run is now %+v", run)
	}
}

func TestBandHoldsTheFluCounts(t *testing.T) {
	f, plan, inside := fit(t, "flu"), Plan{Draws: 500, Seed: 1}, 0
	outputs, _ := f.predict(t, plan, 2, 0)
	for _, v := range plan.Values(f.problem.Data(), f.problem) {
		if band := posterior.Of(numeric.Column(outputs, v.Index)).Band(); band[0] <= v.Observed && v.Observed <= band[4] {
			inside++
		}
	}
	if inside < 12 {
		t.Errorf("the 90%% band holds %d of 14 counts", inside)
	}
}
