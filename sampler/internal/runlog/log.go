// Package runlog has the sampler's view of a store: its checkpoint, and the ways
// in which methods read their records back.
package runlog

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"

	"abcdb/sampler/record"
)

// A Log is a run's store, along with its checkpoint.
//
// The checkpoint is one JSON object, and part of the database format. Each part
// of a run owns some of its keys, as a struct that it hands to [Attach].
type Log struct {
	record.Store
	stored []byte
	parts  []any
	// others has the keys of the parts that this process does not use.
	others map[string]json.RawMessage
}

// New reads the store's checkpoint.
func New(store record.Store) (*Log, error) {
	stored, err := store.Checkpoint()
	if err != nil {
		return nil, err
	}
	l := &Log{Store: store, stored: stored, others: map[string]json.RawMessage{}}
	return l, Decode(stored, &l.others)
}

// Decode fills a part from a checkpoint, which may be nil.
func Decode[Part any](checkpoint []byte, part *Part) error {
	if checkpoint == nil {
		return nil
	}
	if err := json.Unmarshal(checkpoint, part); err != nil {
		return fmt.Errorf("the run's checkpoint is damaged: %w", err)
	}
	return nil
}

// Attach returns a part of the checkpoint. Every later Save writes it back as it
// then stands.
func Attach[Part any](l *Log) (*Part, error) {
	part := new(Part)
	if err := Decode(l.stored, part); err != nil {
		return nil, err
	}
	own, err := keysOf(part)
	for key := range own {
		delete(l.others, key)
	}
	l.parts = append(l.parts, part)
	return part, err
}

func keysOf(part any) (keys map[string]json.RawMessage, err error) {
	text, err := json.Marshal(part)
	if err != nil {
		return nil, fmt.Errorf("writing the checkpoint: %w", err)
	}
	return keys, json.Unmarshal(text, &keys)
}

// Save stores a milestone along with the checkpoint.
func (l *Log) Save(m record.Milestone) (err error) {
	all := maps.Clone(l.others)
	for _, part := range l.parts {
		own, err := keysOf(part)
		if err != nil {
			return err
		}
		maps.Copy(all, own)
	}
	if m.Checkpoint, err = json.Marshal(all); err != nil {
		return err
	}
	l.stored = m.Checkpoint
	return l.Store.Save(m)
}

// inner is the store as the run was given it.
func (l *Log) inner() record.Store {
	if d, ok := l.Store.(*deriving); ok {
		return d.Store
	}
	return l.Store
}

// Archive returns the store with its further methods, if it has them.
func (l *Log) Archive() (record.Archive, error) {
	if archive, ok := l.inner().(record.Archive); ok {
		return archive, nil
	}
	return nil, errors.New("this method needs a store that is a sampler.Archive")
}

// Draws is that of a [record.DrawReader]. Any other store has none.
func (l *Log) Draws(ofDonor bool, n int) ([][]float64, error) {
	if reader, ok := l.inner().(record.DrawReader); ok {
		return reader.Draws(ofDonor, n)
	}
	return nil, nil
}

// Each visits every record of a stream, in order.
func (l *Log) Each(stream record.StreamID, visit func(record.Record)) error {
	return l.EachAfter(stream, 0, visit)
}

// EachAfter is Each for the records beyond an index.
func (l *Log) EachAfter(stream record.StreamID, index int64, visit func(record.Record)) error {
	if index >= record.MaxIndex {
		return nil
	}
	return l.Read(stream.At(index+1), stream.At(record.MaxIndex), func(r record.Record) bool { visit(r); return true })
}

// LatestAccepted visits the accepted records of a stream from the last one back, until
// visit returns false.
func (l *Log) LatestAccepted(stream record.StreamID, visit func(record.Record) bool) error {
	if archive, err := l.Archive(); err == nil {
		return archive.ReadAccepted(stream.At(record.MaxIndex), stream.At(1), visit)
	}
	return l.Read(stream.At(record.MaxIndex), stream.At(1), func(r record.Record) bool { return r.Outcome != record.Accepted || visit(r) })
}

// Record returns one that must exist.
func (l *Log) Record(id record.ID) (record.Record, error) { return readOne(l.Store, id) }

func readOne(store record.Store, id record.ID) (found record.Record, err error) {
	err = store.Read(id, id, func(r record.Record) bool { found = r; return false })
	if err == nil && found.ID != id {
		err = fmt.Errorf("row %d is missing from the log: the database was changed or damaged", id)
	}
	return found, err
}

// Count adds up the streams of a phase, without the cheap model's. Records
// counts proposals only.
func (l *Log) Count(phase record.Phase) (total record.Stream) {
	for _, s := range l.Streams() {
		if s.Phase == phase && s.Kind != record.KindCheap {
			total.Simulated += s.Simulated
			total.Accepted += s.Accepted
			total.Failed += s.Failed
			if s.Rule != "" {
				total.Records += s.Records
			}
		}
	}
	return total
}

// Spent counts the simulations that a budget bounds.
func (l *Log) Spent() int64 {
	return l.Count(record.PhasePilot).Simulated + l.Count(record.PhaseWarmup).Simulated + l.Count(record.PhaseSample).Simulated
}

// SmallestDistance returns that of the run's own simulations, or +Inf.
func (l *Log) SmallestDistance() (float64, error) {
	smallest := math.Inf(1)
	for _, s := range l.Streams() {
		if s.Kind == record.KindCheap {
			continue
		}
		err := l.Each(s.ID, func(r record.Record) {
			if r.Distance < smallest {
				smallest = r.Distance
			}
		})
		if err != nil {
			return 0, err
		}
	}
	return smallest, nil
}

// StateAfter returns where a chain or a particle stands once r is decided.
func StateAfter(r *record.Record) record.ID {
	if r.Outcome == record.Accepted {
		return r.ID
	}
	return r.From
}

// LogLikelihood is -Inf for a record that was not simulated, or failed.
func LogLikelihood(r *record.Record) float64 {
	if !r.HasLogLikelihood {
		return math.Inf(-1)
	}
	return r.LogLikelihood
}

// AnyDistance accepts every simulation that succeeds.
var AnyDistance = record.Tolerance{Kernel: record.Uniform, Epsilon: math.Inf(1)}
