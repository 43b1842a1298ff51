package sampler_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/db"
	"abcdb/sampler"
)

// firstValue measures how far the first of two outputs is from 1.
type firstValue struct{}

func (firstValue) Size() int                     { return 2 }
func (firstValue) From(output []float64) float64 { return math.Abs(output[0] - 1) }

// newShifted observes theta and the integer n, each with normal noise of the given sd.
func newShifted(t *testing.T, method sampler.Method, sd float64) *trial {
	x := newTrial(t, method, nil, "theta", "normal(0, 1)", "n", "integer(0, 4)")
	x.model = sampler.Model{
		Distance: firstValue{}, Observed: &sampler.Observed{Columns: []string{"a", "b"}, Values: []float64{1, 2.5}},
		Simulator: sampler.SimulatorFunc(func(_ context.Context, theta []float64, seed int32) ([]float64, error) {
			r := rand.New(rand.NewPCG(uint64(seed), 1))
			return []float64{theta[0] + sd*r.NormFloat64(), theta[1] + 2*sd*r.NormFloat64()}, nil
		}),
	}
	return x
}

// wantShifted allows the error of a mean that is estimated from 400 simulations.
func (x *trial) wantShifted() {
	x.t.Helper()
	x.wantCDF(0, distuv.Normal{Mu: 0.8, Sigma: math.Sqrt(0.2)}.CDF, 400)
	x.wantCDF(1, func(n float64) float64 { return []float64{0.018, 0.15, 0.509, 0.868, 1}[int(n)] }, 400)
}

func (x *trial) check(name string) sampler.Check {
	x.t.Helper()
	checks := x.info().Checks
	at := slices.IndexFunc(checks, func(c sampler.Check) bool { return c.Name == name && c.Parameter != "n" })
	if at < 0 {
		x.t.Fatalf("there is no check %s", name)
	}
	return checks[at]
}

func TestLearnedIsRightAndResumesExactly(t *testing.T) {
	if testing.Short() {
		t.Skip("it trains networks")
	}
	whole := newShifted(t, sampler.Learned, 0.5)
	whole.settings().MaxSimulations = 600
	whole.finish().wantShifted()
	if n, spent := whole.number(`SELECT count(DISTINCT theta_1) FROM states`), whole.number(`SELECT n_sim_total FROM efficiency`); n != 10_000 || spent != 600 {
		t.Errorf("%v distinct draws from %v simulations", n, spent)
	}
	if !whole.check("support").Passed || !whole.check("agreement").Passed || !whole.check("fit").Passed {
		t.Errorf("checks: %+v", whole.info().Checks)
	}

	broken, calls := whole.sibling(), new(atomic.Int64)
	ctx, interrupt := context.WithCancel(t.Context())
	broken.workers, broken.model.Simulator = 5, sampler.SimulatorFunc(func(ctx context.Context, theta []float64, seed int32) ([]float64, error) {
		if calls.Add(1) == 450 {
			interrupt()
		}
		result, err := whole.model.Simulator.Simulate(ctx, theta, seed)
		return result.Output, err
	})
	if _, err := broken.try(ctx, db.Limits{}); !errors.Is(err, context.Canceled) || broken.number(`SELECT count(*) FROM fits WHERE run_id = 2`) != 2 {
		t.Fatalf("it did not stop in the third round: %v", err)
	}
	broken.finish().wantSameDrawsAs(whole)
}

func TestWidthAndWhatRefiningMakesOfIt(t *testing.T) {
	abc := newShifted(t, sampler.Rejection, 0.5)
	abc.settings().Epsilon, abc.settings().Iterations, abc.model.Replay = 0.2, 3000, abc.model.Simulator
	if c := abc.finish().check("width"); !c.Passed {
		t.Errorf("a small tolerance: %+v", c)
	}
	// With no tolerance to speak of, the sd is 1 and could be the root of 0.2.
	abc = abc.sibling()
	abc.settings().Epsilon, abc.settings().Iterations = 100, 1400
	abc.model.Simulator = sampler.SimulatorFunc(func(ctx context.Context, theta []float64, seed int32) ([]float64, error) {
		if seed%4 == 0 {
			return nil, errors.New("it crashed")
		}
		result, err := abc.model.Replay.Simulate(ctx, theta, seed)
		return result.Output, err
	})
	if c := abc.finish().check("width"); c.Passed || math.Abs(c.Value/math.Sqrt(5)-1) > 0.1 || !strings.Contains(c.Message, "abcdb refine") {
		t.Errorf("a huge tolerance: %+v", c)
	}

	refined := abc.sibling()
	refined.trainFrom, refined.settings().Method, refined.settings().Epsilon, refined.model.Simulator = abc.id, sampler.Learned, 0, nil
	unkept := refined.sibling()
	unkept.model.Replay = nil
	if _, err := unkept.try(t.Context(), db.Limits{}); !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), "keep_outputs") {
		t.Errorf("without outputs: %v", err)
	}
	if testing.Short() {
		return
	}
	refined.model.Observed = &sampler.Observed{Columns: []string{"a", "b"}, Values: []float64{1, 12}}
	if refined.finish(); refined.check("fit").Passed || refined.info().Spent() != 0 {
		t.Errorf("an outlier: %+v after %d simulations", refined.info().Checks, refined.info().Spent())
	}
	// Over a hundred simulations lie near, so the share has a standard error of 0.04.
	if c := refined.check("failures"); c.Passed || math.Abs(c.Value-0.25) > 0.12 {
		t.Errorf("a quarter of the borrowed simulations failed: %+v", c)
	}
}

func TestLearnedRefusesASimulatorWithoutNoise(t *testing.T) {
	x := newShifted(t, sampler.Learned, 0)
	if _, err := x.try(t.Context(), db.Limits{}); !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), "[model.noise]") || x.info().Spent() > 20 {
		t.Errorf("%v after %d simulations", err, x.info().Spent())
	}
}

// ownDistance measures its distance itself, and returns the first so many outputs beside it.
type ownDistance int

func (n ownDistance) Simulate(_ context.Context, theta []float64, _ int32) (sampler.Result, error) {
	return sampler.Result{Distance: math.Abs(theta[0]), HasDistance: true, Output: slices.Clone(theta[:n])}, nil
}

func TestLearnedRefusesADistanceInPlaceOfTheOutput(t *testing.T) {
	for outputs := range 2 {
		x := newShifted(t, sampler.Learned, 0.5)
		x.model.Simulator = ownDistance(outputs)
		if _, err := x.try(t.Context(), db.Limits{}); !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), "only a distance") || x.info().Spent() > 20 {
			t.Errorf("%v after %d simulations", err, x.info().Spent())
		}
	}
}

// The outputs are all the same, so refining stops at once, and says how many it took.
func TestRefiningTakesAKilledRunAsFarAsItsGapsAreFew(t *testing.T) {
	killed := newShifted(t, sampler.Rejection, 0.5)
	killed.settings().Epsilon = 1
	store := func(from, to int64) {
		run := killed.hold()
		defer run.Close()
		must(run.Advance(t.Context(), func(_ sampler.Problem, store sampler.Archive) (stop sampler.Stop, err error) {
			stream := must(store.Open(sampler.Stream{Phase: sampler.PhaseSample, Kind: sampler.KindPrior, Chain: 1}))
			for i := from; i <= to && err == nil; i++ {
				err = store.Append([]sampler.Record{{ID: stream.ID.At(i), Theta: []float64{float64(i) / 100, 1}, Seed: 1, Output: []float64{1, 2}}})
			}
			return stop, err
		}))
	}
	store(2, 120)
	store(122, 130)
	refined := killed.sibling()
	refined.trainFrom, refined.settings().Method, refined.settings().Epsilon = killed.id, sampler.Learned, 0
	for _, when := range []string{"at first", "after the donor has gone on"} {
		if _, err := refined.try(t.Context(), db.Limits{}); err == nil || !strings.Contains(err.Error(), "all 119 simulations") {
			t.Fatalf("%s: %v", when, err)
		}
		if when == "at first" {
			store(1, 1)
		}
	}
}

func TestLearnedRefusesOneValueWithoutNoise(t *testing.T) {
	x := newTrial(t, sampler.Learned, nil, "theta", "normal(0, 1)")
	x.model = sampler.Model{
		Observed: &sampler.Observed{Columns: []string{"gap", "steps", "noisy", "exact"}, Values: []float64{math.NaN(), 1, 1, 1}},
		Simulator: sampler.SimulatorFunc(func(_ context.Context, theta []float64, seed int32) ([]float64, error) {
			return []float64{theta[0], math.Round(100*theta[0]) / 10, theta[0] + float64(seed)/1e9, math.Exp(theta[0])}, nil
		}),
	}
	if _, err := x.try(t.Context(), db.Limits{}); !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), `"exact" in row 1 has no noise`) || x.info().Spent() > 20 {
		t.Errorf("%v after %d simulations", err, x.info().Spent())
	}
	refined := x.sibling()
	refined.trainFrom, refined.model.Replay = x.id, x.model.Simulator
	if _, err := refined.try(t.Context(), db.Limits{}); !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), `"exact" in row 1 has no noise`) {
		t.Errorf("refining: %v", err)
	}
}
