package exec

import (
	"context"
	"fmt"

	"abcdb/sampler/internal/record"
)

// OutputOf returns the output of a successful simulation: as it was kept, or else
// derived again by replay, which is not recorded. It is nil if neither can be had.
func OutputOf(ctx context.Context, store record.Store, replay Simulator, r record.Record) ([]float64, error) {
	output, err := store.Output(r.ID)
	if err != nil || output != nil || replay == nil || r.Seed == record.UnknownSeed {
		return output, err
	}
	result, err := replay.Simulate(ctx, r.Theta, r.Seed)
	if err == nil && result.Status != record.StatusOK {
		err = fmt.Errorf("the simulation with seed %d succeeded when it was stored, and fails now: %s", r.Seed, result.Message)
	}
	return result.Output, err
}
