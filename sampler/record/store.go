// Package record has what a run writes, and the store that takes it.
//
// A run is a set of streams, such as its chains. Each [Stream] is a sequence of
// [Record]s, one for each proposal or simulation. A [Milestone] holds the result of a
// stage, and the checkpoint from which the run resumes. Package db has a [Store] that
// keeps them in SQLite, and package sampler has the same names as aliases.
package record

import "time"

// A Store keeps one run. After a crash it holds a prefix of the calls made to
// it, each whole or not at all. Its methods are safe for concurrent use, and
// see all earlier calls.
type Store interface {
	// Open finds the stream with the same phase, kind and chain, or adds it.
	Open(Stream) (Stream, error)
	// Streams lists the run's streams in the order of their opening.
	Streams() []Stream
	// Append copies the records and takes over their slices. It may return
	// before they are safe.
	Append([]Record) error
	// Read visits the records from one ID to another, both included, in either
	// direction, until visit returns false. Outputs are left out. The ID may be
	// the donor's.
	Read(from, to ID, visit func(Record) bool) error
	// Output returns the output kept with a record, or nil.
	Output(ID) ([]float64, error)

	// Save stores a milestone, and returns once it is safe.
	Save(Milestone) error
	// Checkpoint returns that of the last milestone, or nil.
	Checkpoint() ([]byte, error)
	// Population returns the record of each particle of a saved generation.
	Population(StreamID) ([]Record, error)
	// Surrogate returns the Model of a saved version.
	Surrogate(version int) ([]byte, error)
	// Donor returns the checkpoint and streams of the earlier run whose
	// simulations this one trains on. Without such a run, ok is false.
	Donor() (checkpoint []byte, streams []Stream, ok bool, err error)
	// Elapsed is the time that the run has taken so far.
	Elapsed() time.Duration
}

// An Archive is a Store with more ways to read.
type Archive interface {
	Store
	// ReadOutputs is Read with the outputs that were kept.
	ReadOutputs(from, to ID, visit func(Record) bool) error
	// ReadAccepted is Read for the accepted records alone.
	ReadAccepted(from, to ID, visit func(Record) bool) error
	// Fit returns the Model of a saved [Fit].
	Fit(role string, version int) ([]byte, error)
}

// A DrawReader is a Store that can read a posterior back.
type DrawReader interface {
	// Draws returns the natural values of n draws of equal weight from the run's
	// posterior, or from its donor's. Some may repeat. Without a posterior there are none.
	Draws(ofDonor bool, n int) ([][]float64, error)
}
