package cluster

import (
	"context"
	"sync"
)

// slots counts the jobs that a worker holds. One job may reserve the whole
// worker.
type slots struct {
	mu           sync.Mutex
	total, taken int
	reserved     bool
	// changed is closed and replaced when a slot is released.
	changed chan struct{}
}

func newSlots(total int) *slots { return &slots{total: total, changed: make(chan struct{})} }

// await blocks until ready, which is called under the lock, or until ctx ends.
func (s *slots) await(ctx context.Context, ready func() bool) bool {
	for ctx.Err() == nil {
		s.mu.Lock()
		ok, changed := ready(), s.changed
		s.mu.Unlock()
		if ok {
			return true
		}
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
	return false
}

// awaitFree returns how many jobs to ask for, or 0 once ctx ends.
func (s *slots) awaitFree(ctx context.Context) (free int) {
	if !s.await(ctx, func() bool { free = s.total - s.taken; return free > 0 && !s.reserved }) {
		return 0
	}
	return free
}

// A slot is one job's share of the worker.
type slot struct {
	of                  *slots
	reserving, released bool
}

func (s *slots) take() *slot {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.taken++
	return &slot{of: s}
}

// takeUnreserved waits for the worker to be no job's own. It returns nil once ctx ends.
func (s *slots) takeUnreserved(ctx context.Context) *slot {
	if !s.await(ctx, func() bool {
		if !s.reserved {
			s.taken++
		}
		return !s.reserved
	}) {
		return nil
	}
	return &slot{of: s}
}

// admit reports whether the job may start here, which it may not while another
// has reserved the worker.
func (s *slot) admit(reserve bool) bool {
	s.of.mu.Lock()
	defer s.of.mu.Unlock()
	if s.of.reserved {
		return false
	}
	s.of.reserved, s.reserving = reserve, reserve
	return true
}

func (s *slot) awaitAlone(ctx context.Context) {
	s.of.await(ctx, func() bool { return s.of.taken == 1 })
}

// release may be called more than once.
func (s *slot) release() {
	s.of.mu.Lock()
	defer s.of.mu.Unlock()
	if s.released {
		return
	}
	s.released = true
	s.of.taken--
	if s.reserving {
		s.of.reserved = false
	}
	close(s.of.changed)
	s.of.changed = make(chan struct{})
}
