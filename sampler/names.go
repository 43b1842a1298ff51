package sampler

import (
	"abcdb/internal/base/badinput"
	"abcdb/sampler/dataset"
	"abcdb/sampler/record"
	"abcdb/sampler/simulation"
)

// ErrInput marks errors that a change to the problem would cure, such as a bad
// setting or a tolerance that no simulation meets. Test with [errors.Is].
var ErrInput = badinput.Err

// What a model is made of.
type (
	// A Constraint rules out parameters, which are then never simulated.
	Constraint = simulation.Constraint
	// Quantities are functions of the parameters, stored with each draw.
	Quantities = record.Quantities
	// Observed is a table of observations, as in package simulators.
	Observed = dataset.Table

	// A Simulator runs the model once, for parameters and a seed.
	Simulator = simulation.Simulator
	// SimulatorFunc makes a Simulator of a function that returns an output.
	SimulatorFunc = simulation.SimulatorFunc
	// A Result is what one simulation gave.
	Result = simulation.Result
	// Status says how a simulation ended.
	Status = record.Status
	// A Distance compares an output with the observed data.
	Distance = simulation.Distance
	// A LearnedDistance is fitted to simulations from the prior before its first use.
	LearnedDistance = simulation.LearnedDistance
	// A CrossValidatedDistance is a LearnedDistance that can score each simulation
	// that it learns from by a fit that left it out.
	CrossValidatedDistance = simulation.CrossValidatedDistance
	// Keep says which simulations have their output stored.
	Keep = record.Keep
	// A Kernel weights a distance d against a tolerance ε, by u = d/ε.
	Kernel = record.Kernel
	// A Tolerance is a kernel with its ε, which may be infinite.
	Tolerance = record.Tolerance
)

// How a simulation can end.
const (
	StatusOK      = record.StatusOK
	StatusError   = record.StatusError   // it crashed or reported an error
	StatusTimeout = record.StatusTimeout // it ran past its time limit
	StatusInvalid = record.StatusInvalid // its output is not finite, or has the wrong length
)

// The choices of outputs to keep.
const (
	KeepAll      = record.KeepAll
	KeepAccepted = record.KeepAccepted
	KeepNone     = record.KeepNone
)

// The kernels, with their value for 0 ≤ u < 1.
const (
	Uniform      = record.Uniform      // 1
	Triangular   = record.Triangular   // 1 - u
	Epanechnikov = record.Epanechnikov // 1 - u²
	Quartic      = record.Quartic      // (1 - u²)²
	Triweight    = record.Triweight    // (1 - u²)³
	Tricube      = record.Tricube      // (1 - u³)³
)

var kernels = []Kernel{Uniform, Triangular, Epanechnikov, Quartic, Triweight, Tricube}
