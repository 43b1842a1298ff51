package record

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"

	"abcdb/surrogate"
)

// A Log is a run's store, along with its checkpoint.
//
// The checkpoint is one JSON object, and part of the database format. Each part
// of a run owns some of its keys, as a struct that it hands to [Log.Attach].
type Log struct {
	Store
	stored []byte
	parts  []any
	// others has the keys of the parts that this process does not use.
	others map[string]json.RawMessage
}

// NewLog reads the store's checkpoint.
func NewLog(store Store) (*Log, error) {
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
func (l *Log) Save(m Milestone) (err error) {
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

// Archive returns the store with its further methods, if it has them.
func (l *Log) Archive() (Archive, error) {
	store := l.Store
	if d, ok := store.(*deriving); ok {
		store = d.Store
	}
	if archive, ok := store.(Archive); ok {
		return archive, nil
	}
	return nil, errors.New("this method needs a store that is a sampler.Archive")
}

// Model returns a stored version of the surrogate.
func (l *Log) Model(version int) (*surrogate.Model, error) {
	encoded, err := l.Surrogate(version)
	if err != nil {
		return nil, err
	}
	m := new(surrogate.Model)
	if err := m.UnmarshalBinary(encoded); err != nil {
		return nil, fmt.Errorf("version %d of the surrogate: %w", version, err)
	}
	return m, nil
}

// Each visits every record of a stream, in order.
func (l *Log) Each(stream StreamID, visit func(Record)) error { return l.EachAfter(stream, 0, visit) }

// EachAfter is Each for the records beyond an index.
func (l *Log) EachAfter(stream StreamID, index int64, visit func(Record)) error {
	if index >= MaxIndex {
		return nil
	}
	return l.Read(stream.At(index+1), stream.At(MaxIndex), func(r Record) bool { visit(r); return true })
}

// LatestAccepted visits the accepted records of a stream from the last one back, until
// visit returns false.
func (l *Log) LatestAccepted(stream StreamID, visit func(Record) bool) error {
	if archive, err := l.Archive(); err == nil {
		return archive.ReadAccepted(stream.At(MaxIndex), stream.At(1), visit)
	}
	return l.Read(stream.At(MaxIndex), stream.At(1), func(r Record) bool { return r.Outcome != Accepted || visit(r) })
}

// Record returns one that must exist.
func (l *Log) Record(id ID) (Record, error) { return readOne(l.Store, id) }

func readOne(store Store, id ID) (found Record, err error) {
	err = store.Read(id, id, func(r Record) bool { found = r; return false })
	if err == nil && found.ID != id {
		err = fmt.Errorf("row %d is missing from the log: the database was changed or damaged", id)
	}
	return found, err
}

// Count adds up the streams of a phase, without the cheap model's. Records
// counts proposals only.
func (l *Log) Count(phase Phase) (total Stream) {
	for _, s := range l.Streams() {
		if s.Phase == phase && s.Kind != KindCheap {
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
	return l.Count(PhasePilot).Simulated + l.Count(PhaseWarmup).Simulated + l.Count(PhaseSample).Simulated
}

// SmallestDistance returns that of the run's own simulations, or +Inf.
func (l *Log) SmallestDistance() (float64, error) {
	smallest := math.Inf(1)
	for _, s := range l.Streams() {
		if s.Kind == KindCheap {
			continue
		}
		err := l.Each(s.ID, func(r Record) {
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
