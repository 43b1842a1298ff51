package runlog

import (
	"slices"
	"sync"

	"abcdb/sampler/record"
)

// Deriving returns a store that adds the quantities to every record that can be
// a draw. It returns store itself if there are none.
func Deriving(store record.Store, q record.Quantities) record.Store {
	if q == nil {
		return store
	}
	return &deriving{Store: store, quantities: q}
}

type deriving struct {
	record.Store
	quantities record.Quantities
	// readings has the Reading of each stream that was opened.
	readings sync.Map
}

func (d *deriving) Open(s record.Stream) (record.Stream, error) {
	s, err := d.Store.Open(s)
	d.readings.Store(s.ID, s.Draws)
	return s, err
}

func (d *deriving) Append(records []record.Record) error {
	for i := range records {
		r := &records[i]
		reading, _ := d.readings.Load(r.ID.Stream())
		if reading != record.ReadStates && reading != record.ReadPopulation {
			continue
		}
		if r.Outcome == record.Accepted {
			r.Derived = d.quantities.At(r.Theta)
		}
		// A chain's start is a draw too, until the chain leaves it.
		if reading == record.ReadStates && r.ID.Index() == 1 && r.From != 0 {
			start, err := readOne(d.Store, r.From)
			if err != nil {
				return err
			}
			if err := d.Store.Save(record.Milestone{Derived: []record.Record{d.of(start)}}); err != nil {
				return err
			}
		}
	}
	return d.Store.Append(records)
}

func (d *deriving) Save(m record.Milestone) error {
	if m.Posterior != nil && len(m.Posterior.Members) > 0 {
		members := slices.Sorted(slices.Values(m.Posterior.Members))
		err := d.Read(members[0], members[len(members)-1], func(r record.Record) bool {
			if _, listed := slices.BinarySearch(members, r.ID); listed {
				m.Derived = append(m.Derived, d.of(r))
			}
			return true
		})
		if err != nil {
			return err
		}
	}
	return d.Store.Save(m)
}

func (d *deriving) of(r record.Record) record.Record {
	return record.Record{ID: r.ID, Derived: d.quantities.At(r.Theta)}
}
