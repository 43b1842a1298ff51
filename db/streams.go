package db

import (
	"fmt"
	"sort"

	"abcdb/sampler"
)

// A streamSet is sorted by ID.
type streamSet []sampler.Stream

// find returns nil for a stream that is not in the set.
func (set streamSet) find(id sampler.StreamID) *sampler.Stream {
	// By index: package slices would copy a stream for each comparison.
	if i := sort.Search(len(set), func(i int) bool { return set[i].ID >= id }); i < len(set) && set[i].ID == id {
		return &set[i]
	}
	return nil
}

// require reports a stream that is not in the set.
func (set streamSet) require(id sampler.StreamID) error {
	if set.find(id) == nil {
		return fmt.Errorf("the run has no stream %d", id)
	}
	return nil
}

// check reports a record that lies in no stream of the set, or replaces one that does.
func (set streamSet) check(r *sampler.Record) error {
	if err := set.require(r.ID.Stream()); err != nil || r.Replaces == 0 {
		return err
	}
	return set.require(r.Replaces.Stream())
}

// count takes a record that has passed check.
func (set streamSet) count(r *sampler.Record) {
	s := set.find(r.ID.Stream())
	s.Records++
	s.Last = max(s.Last, r.ID.Index())
	if r.Outcome == sampler.Accepted {
		s.Accepted++
	}
	if r.Seed == 0 {
		return
	}
	var failed int64
	if r.Status != sampler.StatusOK {
		failed = 1
	}
	s.Simulated++
	s.Failed += failed
	if r.Replaces != 0 {
		old := set.find(r.Replaces.Stream())
		old.Records--
		old.Simulated--
		old.Failed -= failed
	}
}
