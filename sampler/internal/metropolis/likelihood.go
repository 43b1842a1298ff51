package metropolis

import (
	"context"
	"math"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/record"
)

// A Likelihood takes one stream from an index to the end of a sweep: it plans those
// proposals, evaluates the ones that have no outcome, decides them, and returns all.
type Likelihood func(ctx context.Context, after int64, s exec.Sweep) ([]record.Record, error)

// Simulated is the simulator's likelihood. Every proposal is stored in the open
// stream, and those that an earlier process stored are not simulated again.
func Simulated(x *exec.Executor, stream record.Stream) Likelihood {
	return func(ctx context.Context, after int64, s exec.Sweep) ([]record.Record, error) {
		s.Budget = x.Budget()
		return x.Batch(ctx, &stream, after, s)
	}
}

// A Function is a log likelihood that needs no simulation, at many points at once.
type Function func(ctx context.Context, theta [][]float64) ([]float64, error)

// Computed is a function's likelihood. Nothing is stored, and the stream only keeps
// the records' ids apart.
func Computed(f Function, stream record.StreamID) Likelihood {
	return func(ctx context.Context, after int64, s exec.Sweep) ([]record.Record, error) {
		var (
			records = make([]record.Record, s.Size-after)
			open    []*record.Record
			theta   [][]float64
		)
		for i := range records {
			r := &records[i]
			*r = s.Plan(stream.At(after + 1 + int64(i)))
			if r.Outcome == record.NoOutcome {
				open, theta = append(open, r), append(theta, r.Theta)
			}
		}
		values, err := f(ctx, theta)
		if err != nil {
			return nil, err
		}
		for i, r := range open {
			r.LogLikelihood, r.HasLogLikelihood = values[i], !math.IsNaN(values[i])
			s.Decide(r)
		}
		return records, nil
	}
}
