package checks

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"

	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/words"
	"abcdb/sampler/dataset"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
	"abcdb/sampler/simulation"
)

// Solver asks whether the posterior is the same under a stricter solver. It solves some
// draws again, and also places that the run has ruled out, perhaps by the solver's error.
type Solver struct {
	Log           *runlog.Log
	Space         *prior.Space
	Seed          exec.Seed
	Usual, Strict simulation.Simulator
	// Likelihood says that they give one. Otherwise they give outputs without noise.
	Likelihood bool
	Observed   *dataset.Table
}

// A twin is one point, solved both ways.
type twin struct{ usual, strict simulation.Result }

// Check has as its value the typical change of a draw's log likelihood.
func (s Solver) Check(ctx context.Context) ([]record.Check, error) {
	const mostChange, clearGain = 0.2, 2
	const advice = "Lower model.rtol and model.atol, or model.step for short pulses and fixed steps, and run again."
	// The check must add little to the run's time.
	draws, err := s.Log.Draws(false, int(min(max(s.Log.Spent()/200, 12), 40)))
	if draws == nil {
		return nil, err
	}
	others, err := s.ruledOut(draws)
	if err != nil {
		return nil, err
	}
	twins, err := s.solve(ctx, slices.Concat(draws, others))
	if err != nil {
		return nil, err
	}
	inside := slices.DeleteFunc(slices.Clone(twins[:len(draws)]), func(t twin) bool {
		return t.usual.Status != record.StatusOK || t.strict.Status != record.StatusOK
	})
	if 2*len(inside) < len(draws) {
		return nil, nil // the stricter solver cannot solve this model
	}
	score := s.scorer(inside)
	squares, lowest := 0.0, math.Inf(1)
	for _, t := range inside {
		usual, strict := score(t.usual), score(t.strict)
		squares, lowest = squares+math.Pow(min(math.Abs(strict-usual), 1e6), 2), min(lowest, usual)
	}
	c := record.Check{Name: "solver", Value: math.Sqrt(squares / float64(len(inside)))}
	lost := slices.DeleteFunc(twins[len(draws):], func(t twin) bool { return !(score(t.strict) > max(lowest, score(t.usual)+clearGain)) })
	switch {
	case !(c.Value <= mostChange):
		c.Message = fmt.Sprintf("The solver's error changes the posterior: a stricter solver moves the log likelihood of its draws by about %.2g. %s", c.Value, advice)
	case len(lost) > 0:
		c.Message = fmt.Sprintf("The solver's error may have cut off a part of the posterior: with a stricter solver, %s of the places that the run ruled out fit the data well. %s",
			words.Percent(float64(len(lost))/float64(len(others))), advice)
	default:
		c.Passed = true
	}
	return []record.Check{c}, nil
}

// ruledOut returns draws with one parameter taken from the prior, and the best of the
// rejected and the latest of the failed simulations.
func (s Solver) ruledOut(draws [][]float64) (thetas [][]float64, err error) {
	random := s.Seed.For(record.PhaseSample, "solver", 0).Random()
	for i, draw := range draws {
		theta, j := slices.Clone(draw), i%len(draw)
		if theta[j] = s.Space.Priors[j].Quantile(random.Float64()); s.Space.Supports(theta) {
			thetas = append(thetas, theta)
		}
	}
	const window = 2000
	var rejected, failed []record.Record
	for _, stream := range slices.Backward(s.Log.Streams()) {
		wanted := len(rejected) < window || stream.Failed > 0 && len(failed) < len(draws)/2
		if stream.Phase != record.PhaseSample || stream.Rule == "" || !wanted {
			continue
		}
		err := s.Log.EachAfter(stream.ID, max(stream.Last-window, 0), func(r record.Record) {
			switch r.Outcome {
			case record.Rejected:
				rejected = append(rejected, r)
			case record.Failed:
				failed = append(failed, r)
			}
		})
		if err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(rejected, func(a, b record.Record) int {
		return cmp.Or(cmp.Compare(runlog.LogLikelihood(&b), runlog.LogLikelihood(&a)), cmp.Compare(a.Distance, b.Distance))
	})
	for _, some := range [][]record.Record{rejected, failed} {
		for _, r := range some[:min(len(some), len(draws)/2)] {
			thetas = append(thetas, r.Theta)
		}
	}
	return thetas, nil
}

func (s Solver) solve(ctx context.Context, thetas [][]float64) ([]twin, error) {
	twins, cores := make([]twin, len(thetas)), runtime.GOMAXPROCS(0)
	return twins, exec.InParallel(ctx, cores, func(ctx context.Context, core int) (err error) {
		for i := core; i < len(thetas) && err == nil; i += cores {
			if twins[i].usual, err = s.Usual.Simulate(ctx, thetas[i], int32(1+i)); err == nil {
				twins[i].strict, err = s.Strict.Simulate(ctx, thetas[i], int32(1+i))
			}
		}
		return err
	})
}

// scorer gives a result's log likelihood. Without one, a normal distribution of the
// draws' own outputs stands in, scaled to one degree of freedom for each parameter.
func (s Solver) scorer(inside []twin) func(simulation.Result) float64 {
	size := len(inside[0].usual.Output)
	means, sds, floors := make([]float64, size), make([]float64, size), s.floors(size)
	for k := range size {
		means[k], sds[k] = stat.PopMeanStdDev(numeric.Map(inside, func(t twin) float64 { return t.usual.Output[k] }), nil)
		sds[k] += floors[k] + 1e-3*math.Abs(means[k])
	}
	return func(r simulation.Result) (score float64) {
		switch {
		case r.Status != record.StatusOK:
			return math.Inf(-1)
		case s.Likelihood:
			return r.LogLikelihood
		}
		for k, y := range r.Output {
			if !math.IsInf(sds[k], 1) && y != means[k] {
				z := (y - means[k]) / sds[k]
				score -= z * z
			}
		}
		return score * float64(s.Space.Size()) / float64(2*size)
	}
}

// floors has for each output a difference that is too small to matter: a hundredth of its
// datum, or of the smallest one for a zero. It is infinite where there is no datum.
func (s Solver) floors(size int) []float64 {
	if s.Observed == nil || len(s.Observed.Values) != size {
		return make([]float64, size)
	}
	smallest := math.Inf(1)
	for _, y := range s.Observed.Values {
		if math.Abs(y) > 0 {
			smallest = min(smallest, math.Abs(y))
		}
	}
	return numeric.Map(s.Observed.Values, func(y float64) float64 {
		if math.IsNaN(y) {
			return math.Inf(1)
		}
		return max(math.Abs(y), smallest) / 100
	})
}
