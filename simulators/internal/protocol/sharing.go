package protocol

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"abcdb/sampler"
	"abcdb/simulators/internal/folder"
)

// quick is the time up to which a simulation is repeated on no more than suspicion.
const quick = time.Second

// sharing finds out, the first time that two calls overlap, whether they
// disturb each other. Their replies are held back until that is known.
type sharing struct {
	dir      string
	private  bool
	run      func(context.Context, Call) (reply, error)
	harmless atomic.Bool

	mu sync.Mutex
	// before lists the folder as it was ahead of the first call.
	before folder.Listing
	// running counts the calls, and begun all that there have been.
	running, begun int
	// overlapped has the calls that ran beside others.
	overlapped []answeredCall
	// gate is not nil during the test, and is closed at its end.
	gate    chan struct{}
	refusal error
	warning string
}

type answeredCall struct {
	Call
	reply reply
}

func (s *sharing) call(ctx context.Context, c Call) (reply, error) {
	if s.harmless.Load() {
		return s.run(ctx, c)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.awaitTest(ctx); err != nil {
		return reply{}, err
	}
	if s.before == nil {
		s.before = s.list()
	}
	s.running++
	s.begun++
	number, alone := s.begun, s.running == 1
	s.mu.Unlock()
	r, err := s.run(ctx, c)
	s.mu.Lock()
	s.running--
	if err != nil || s.harmless.Load() {
		return r, err
	}
	if (!alone || s.begun > number) && r.Status != sampler.StatusTimeout && !r.signalled {
		c.Inputs = append([]float64(nil), c.Inputs...)
		kept := r
		kept.Output = append([]float64(nil), r.Output...)
		s.overlapped = append(s.overlapped, answeredCall{c, kept})
		if s.gate == nil && s.refusal == nil {
			err = s.test(ctx, r.Elapsed)
		}
	}
	if err == nil {
		err = s.awaitTest(ctx)
	}
	return r, err
}

func (s *sharing) list() folder.Listing {
	if s.private {
		return folder.Listing{}
	}
	return folder.List(s.dir)
}

// awaitTest waits for the end of a test, without the lock.
func (s *sharing) awaitTest(ctx context.Context) error {
	for gate := s.gate; gate != nil && ctx.Err() == nil; gate = s.gate {
		s.mu.Unlock()
		select {
		case <-gate:
		case <-ctx.Done():
		}
		s.mu.Lock()
	}
	if s.gate != nil {
		return ctx.Err()
	}
	return s.refusal
}

// test lets the running calls end, and then repeats two that overlapped.
func (s *sharing) test(ctx context.Context, usual time.Duration) error {
	listing := s.list()
	if usual > quick && !listing.Since(s.before).Any {
		s.harmless.Store(true)
		return nil
	}
	s.gate = make(chan struct{})
	defer func() {
		close(s.gate)
		s.gate = nil
	}()
	// A call that hangs must not hold up the others.
	for deadline := time.Now().Add(2*usual + quick/4); s.running > 0 && time.Now().Before(deadline) && ctx.Err() == nil; {
		s.mu.Unlock()
		time.Sleep(time.Millisecond + usual/100)
		s.mu.Lock()
	}
	if len(s.overlapped) < 2 {
		return nil
	}
	test := interferenceTest{run: s.run, list: s.list, private: s.private, pair: [2]answeredCall(s.overlapped), listing: s.list()}
	s.mu.Unlock()
	err := test.perform(ctx)
	s.mu.Lock()
	if err == nil {
		s.warning, s.refusal = test.conclude()
		s.harmless.Store(s.refusal == nil)
	}
	return err
}
