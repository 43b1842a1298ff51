package exec

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"abcdb/sampler/record"
	"abcdb/sampler/simulation"
)

// ErrNotRepeated says that a replay failed, as it can by a time limit.
var ErrNotRepeated = errors.New("a stored simulation fails when it is repeated")

// OutputsOf returns the outputs of successful simulations: as they were kept, or
// else derived again by replay, on all cores and unrecorded. One is nil if neither
// can be had.
func OutputsOf(ctx context.Context, store record.Store, replay simulation.Simulator, records []record.Record) ([][]float64, error) {
	outputs, cores := make([][]float64, len(records)), runtime.GOMAXPROCS(0)
	failures := make([]error, cores)
	err := InParallel(ctx, cores, func(ctx context.Context, core int) (err error) {
		for i := core; i < len(records) && err == nil; i += cores {
			if outputs[i], err = outputOf(ctx, store, replay, records[i]); errors.Is(err, ErrNotRepeated) {
				outputs[i], failures[core], err = nil, err, nil
			}
			err = cmp.Or(err, ctx.Err())
		}
		return err
	})
	return outputs, cmp.Or(err, cmp.Or(failures...))
}

func outputOf(ctx context.Context, store record.Store, replay simulation.Simulator, r record.Record) ([]float64, error) {
	output, err := store.Output(r.ID)
	if err != nil || output != nil || replay == nil || r.Seed == record.UnknownSeed {
		return output, err
	}
	result, err := replay.Simulate(ctx, r.Theta, r.Seed)
	if err == nil && result.Status != record.StatusOK {
		err = fmt.Errorf("%w (seed %d): %s", ErrNotRepeated, r.Seed, result.Message)
	}
	return result.Output, err
}
