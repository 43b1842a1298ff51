package chains

import (
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/step"
	"abcdb/sampler/record"
)

// A Kernel is one iteration of a chain: [step.Step], or a variation on it.
type Kernel interface {
	Stream(phase record.Phase, kind record.Kind, chain int) record.Stream
	Start(record.Record) step.State
	// Begin returns a record with no outcome if it needs its simulation.
	Begin(from *step.State, q *proposal.Moves, random *proposal.Proposer, id record.ID) record.Record
	// Finish takes a record that is simulated, or that Begin accepted.
	Finish(from step.State, r *record.Record) step.State
}

// A TwoStage kernel runs a cheap model between Begin and the simulation.
type TwoStage interface {
	Kernel
	Cheap() *exec.Executor
	// FirstStage may reject the record early.
	FirstStage(r *record.Record, cheapDistance float64)
}
