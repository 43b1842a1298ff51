package report

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"time"

	"abcdb/internal/base/tabular"
	"abcdb/internal/output/predict"
	"abcdb/sampler"
)

// fittedOutputs returns data that the fitted model makes, and says where they
// come from.
func (r *report) fittedOutputs(ctx context.Context) (outputs [][]float64, about string, err error) {
	remedy := " A report starts no command. To store new simulations for it: abcdb predict --run " + fmt.Sprint(r.run.ID)
	if i := slices.IndexFunc(r.predictions, predict.Stored.IsFit); i >= 0 {
		outputs, err = predict.Outputs(ctx, r.db, r.run.ID, r.predictions[i].Stream)
		return outputs, fmt.Sprintf("The data against %d simulations at posterior draws, which abcdb predict stored.", len(outputs)), err
	}
	if !r.problem.HasSimulator() {
		return nil, "The problem has no simulator, so these are the data alone.", nil
	}
	simulator, err := r.problem.NewReplay()
	if err != nil {
		return nil, "", err
	}
	if simulator != nil {
		outputs, err = r.simulate(ctx, simulator)
		return outputs, fmt.Sprintf("The data against %d new simulations at posterior draws.", len(outputs)), err
	}
	outputs, err = r.keptOutputs(ctx)
	about = fmt.Sprintf("The data against the simulations behind %d posterior draws.", len(outputs))
	switch {
	case outputs == nil:
		about = "No simulated data were kept at the draws." + remedy
	case r.run.Problem.Settings.Method.Traits().NeedsTolerance:
		about += " These were accepted for being close, so they flatter the fit." + remedy
	}
	return outputs, about, err
}

// picks are draws in an order that is even wherever it is cut short. There are
// fewer for long outputs.
func (r *report) picks() []int {
	const indexBits, mostValues = 9, 20_000_000
	even, picks := r.sample.Resample(1<<indexBits), make([]int, min(1<<indexBits, max(mostValues/len(r.data.Values), 20)))
	for k := range picks {
		picks[k] = even[bits.Reverse16(uint16(k))>>(16-indexBits)]
	}
	return picks
}

// simulate runs a model inside abcdb, for as long as a reader would wait.
func (r *report) simulate(ctx context.Context, simulator sampler.Simulator) (outputs [][]float64, err error) {
	const patience = 10 * time.Second
	hurried, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for k, point := range r.picks() {
		result, err := simulator.Simulate(hurried, r.sample.Theta(point), int32(k+1))
		if err != nil && !errors.Is(err, context.DeadlineExceeded) {
			return nil, err
		}
		if hurried.Err() != nil {
			break
		}
		if result.Measure(tabular.Sized(len(r.data.Values))); result.Status == sampler.StatusOK {
			outputs = append(outputs, result.Output)
		}
	}
	return outputs, ctx.Err()
}

func (r *report) keptOutputs(ctx context.Context) (outputs [][]float64, err error) {
	picks := r.picks()
	found, err := r.readPoints(ctx, picks, "output", func(l *logged) any { return &l.output })
	for _, point := range picks {
		if output := found[r.sample.States[point]].output; len(output) == len(r.data.Values) {
			outputs = append(outputs, output)
		}
	}
	return outputs, err
}
