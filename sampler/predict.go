package sampler

import (
	"context"
	"math"

	"abcdb/internal/base/badinput"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/runlog"
)

// A Prediction is a set of simulations at posterior draws.
type Prediction struct {
	// Description is JSON that tells it from the run's other predictions.
	Description string
	// Draws has the natural values of each draw.
	Draws [][]float64
	// Seed fixes the simulator's seeds. Scenarios with the same one share their noise.
	Seed int64
}

// Predict stores a simulation and its output for each draw, in a stream of
// [PhasePredict] that it returns. It goes on with an earlier stream of the same
// description, unless most of that one failed. It uses the model's distance only
// for the size of an output, and changes neither draws nor budgets.
func Predict(ctx context.Context, p Prediction, m Model, store Store, workers int) (Stream, error) {
	if m.Simulator == nil || m.Distance == nil || workers < 1 {
		return Stream{}, badinput.Errorf("a prediction needs a simulator, the size of its output, and at least one worker")
	}
	log, err := runlog.New(store)
	if err != nil {
		return Stream{}, err
	}
	stream, err := log.Open(p.streamAmong(log.Streams()))
	if err != nil {
		return Stream{}, err
	}
	random := exec.Seed{Root: p.Seed}.For(PhasePredict, string(KindDraws), 0).Random()
	err = exec.NewPool(log, workers, 0).Executor(m.Simulator, m.Distance, KeepAll).Sweep(ctx, exec.Sweep{
		Stream: stream, Size: int64(len(p.Draws)), Budget: exec.Unlimited,
		Plan: func(id ID) Record {
			r := random.Begin(id)
			r.Theta, r.W = p.Draws[id.Index()-1], math.NaN()
			return r
		},
		Decide: func(r *Record) {
			// A scenario says nothing of the data.
			r.Distance, r.HasLogLikelihood = math.NaN(), false
			if r.Status == StatusOK && len(r.Output) != m.Distance.Size() {
				r.Status, r.Output, r.Message = StatusInvalid, nil, "the simulator's answer has no finite output of the size that was asked for"
			}
		},
	})
	if err != nil {
		return Stream{}, err
	}
	return log.Open(stream) // for its counts
}

func (p Prediction) streamAmong(streams []Stream) Stream {
	fresh := Stream{Phase: PhasePredict, Kind: KindDraws, Chain: 1, Description: p.Description}
	for _, s := range streams {
		if s.Phase != PhasePredict {
			continue
		}
		if s.Description == p.Description && 2*s.Failed <= int64(len(p.Draws)) {
			return s
		}
		fresh.Chain = s.Chain + 1
	}
	return fresh
}
