// Package simulation declares the code that a run calls: a simulator, its result,
// a distance and a constraint. Package sampler has the same names as aliases.
package simulation

import (
	"context"
	"time"

	"abcdb/sampler/record"
)

// A Simulator runs the model once. It must be safe for concurrent use, must
// not keep or change theta, and must give the same Result for the same theta
// and seed. Theta holds natural values in the order of the parameters;
// the seed lies in 1 to 2^31 - 1.
//
// A simulation that goes wrong is data: report it in the Result. An error means
// that no simulation took place, as when ctx ended or the program is missing.
// It stops the run, and nothing is stored for that call.
type Simulator interface {
	// Simulate runs the model at theta, with all its randomness taken from seed.
	Simulate(ctx context.Context, theta []float64, seed int32) (Result, error)
}

// SimulatorFunc makes a Simulator of a function that returns an output. Its
// error becomes a failed simulation, unless ctx has ended.
type SimulatorFunc func(ctx context.Context, theta []float64, seed int32) ([]float64, error)

// Simulate calls f.
func (f SimulatorFunc) Simulate(ctx context.Context, theta []float64, seed int32) (Result, error) {
	output, err := f(ctx, theta, seed)
	if err == nil {
		return Result{Output: output}, nil
	}
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	return Result{Status: record.StatusError, Message: err.Error()}, nil
}

// A Result is what one simulation gave.
type Result struct {
	// Status is [record.StatusOK], the zero value, unless the simulation failed.
	Status record.Status
	// Output matches the observed data row by row. The caller owns it.
	Output []float64
	// Distance is set by a simulator that measures the distance itself, along
	// with HasDistance. Otherwise [Result.Measure] fills it in.
	Distance    float64
	HasDistance bool
	// LogLikelihood is that of the observed data at theta, and may be minus
	// infinity. A simulator that knows it sets HasLogLikelihood.
	LogLikelihood    float64
	HasLogLikelihood bool
	// Replica is the log likelihood that Output would have as the data, over the
	// same observations. It counts only beside a LogLikelihood and an Output.
	Replica float64
	// Message says why the simulation failed, and Worker on which machine.
	Message, Worker string
	// Elapsed is the simulation's own running time. If it is zero, the time
	// that Simulate took is used.
	Elapsed time.Duration
	// Stored, if not nil, is called once the result is safe in the store. It
	// must not block.
	Stored func()
}

// A Constraint rules out parameters, which are then never simulated. It must be
// safe for concurrent use.
type Constraint interface {
	// Allows reports whether the natural values theta are possible.
	Allows(theta []float64) bool
}
