package record

import (
	"math"
	"time"
)

// An ID is a record's address: its stream times 2^32, plus its index from 1.
type ID int64

// MaxIndex is the most records that a stream holds.
const MaxIndex = 1<<32 - 1

// At returns the address of the record with that index.
func (s StreamID) At(index int64) ID { return ID(int64(s)<<32 | index) }

// Stream returns the stream that holds the record.
func (id ID) Stream() StreamID { return StreamID(id >> 32) }

// Index returns the record's place in its stream.
func (id ID) Index() int64 { return int64(id & MaxIndex) }

// An Outcome is the fate of a proposal.
type Outcome uint8

// The values are part of the database format.
const (
	NoOutcome      Outcome = iota // the record is not a proposal
	EarlyPrior                    // rejected by the first bound
	EarlySurrogate                // rejected by the second bound
	Rejected                      // rejected after its simulation
	Failed                        // its simulation failed
	Accepted
)

// Status says how a simulation ended.
type Status uint8

// The values are part of the database format.
const (
	StatusOK      Status = iota
	StatusError          // it crashed or reported an error
	StatusTimeout        // it ran past its time limit
	StatusInvalid        // its output is not finite, or has the wrong length
)

// String returns the name that the database's views use.
func (s Status) String() string {
	return [...]string{"ok", "error", "timeout", "invalid"}[s]
}

// UnknownSeed marks an imported simulation.
const UnknownSeed = -1

// A Record is a proposal, a simulation, or both. NaN marks an absent number.
type Record struct {
	// ID is its address.
	ID ID
	// From is the state that the proposal was made from, or 0.
	From ID
	// Theta has the natural value of each parameter.
	Theta []float64
	// Outcome is the proposal's fate.
	Outcome Outcome
	// W is the uniform draw; [Rule] explains Bound and Factor. H is the
	// surrogate's prediction, or the cheap model's distance.
	W, Bound, Factor, H float64
	// Version is that of the surrogate behind H, or 0.
	Version int
	// Weight is the importance weight of an accepted candidate.
	Weight float64
	// Acceptance is the last bound of [RuleExplicit].
	Acceptance float64
	// Derived holds the derived quantities of a record that is a draw, or nil.
	Derived []float64

	// Seed is 0 unless the record was simulated, and [UnknownSeed] if that was
	// done elsewhere.
	Seed     int32
	Status   Status        // how the simulation ended
	Distance float64       // from the observed data
	Elapsed  time.Duration // the simulation's running time
	Message  string        // why it failed
	Output   []float64     // nil unless it is kept
	// LogLikelihood and Replica are as in the simulator's result, if HasLogLikelihood.
	LogLikelihood, Replica float64
	HasLogLikelihood       bool
	// Worker names the machine on which the simulation failed, or is "".
	Worker string

	// Replaces is a record of the same simulation, to delete; or 0.
	Replaces ID
	// Settled, if not nil, asks the store to commit without delay. The store
	// calls it once, when the record is safe or cannot be made so.
	Settled func(stored bool)
}

// Blank returns a record with no numbers yet.
func Blank(id ID) Record {
	nan := math.NaN()
	return Record{ID: id, W: nan, Bound: nan, Factor: nan, H: nan, Weight: nan, Acceptance: nan, Distance: nan}
}

// Keep says which simulations have their output stored.
type Keep string

// The choices of outputs to keep.
const (
	KeepAll      Keep = "all"
	KeepAccepted Keep = "accepted"
	KeepNone     Keep = "none"
)

// Quantities are functions of the parameters, stored with each draw. They must
// be safe for concurrent use.
type Quantities interface {
	// At returns their values at the natural values theta, in the order of their names.
	At(theta []float64) []float64
}
