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
	dir     string
	private bool
	run     func(context.Context, Call) (reply, error)
	cleared atomic.Bool

	mu sync.Mutex
	// before lists the folder as it was ahead of the first call.
	before folder.Listing
	// running counts the calls, and begun all that there have been.
	running, begun int
	// witnesses are calls that overlapped with others.
	witnesses []witness
	// gate is not nil during the inquiry, and is closed at its end.
	gate    chan struct{}
	verdict error
	doubt   string
}

type witness struct {
	Call
	reply reply
}

func (s *sharing) call(ctx context.Context, c Call) (reply, error) {
	if s.cleared.Load() {
		return s.run(ctx, c)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.pass(ctx); err != nil {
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
	if err != nil || s.cleared.Load() {
		return r, err
	}
	if (!alone || s.begun > number) && r.Status != sampler.StatusTimeout && !r.signalled {
		c.Inputs = append([]float64(nil), c.Inputs...)
		kept := r
		kept.Output = append([]float64(nil), r.Output...)
		if s.witnesses = append(s.witnesses, witness{c, kept}); s.gate == nil && s.verdict == nil {
			err = s.inquire(ctx, r.Elapsed)
		}
	}
	if err == nil {
		err = s.pass(ctx)
	}
	return r, err
}

func (s *sharing) list() folder.Listing {
	if s.private {
		return folder.Listing{}
	}
	return folder.List(s.dir)
}

// pass waits for the end of an inquiry, without the lock.
func (s *sharing) pass(ctx context.Context) error {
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
	return s.verdict
}

// inquire lets the running calls end, and then hears two witnesses.
func (s *sharing) inquire(ctx context.Context, usual time.Duration) error {
	listing := s.list()
	if usual > quick && !listing.Since(s.before).Any {
		s.cleared.Store(true)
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
	if len(s.witnesses) < 2 {
		return nil
	}
	hearing := hearing{sharing: s, pair: [2]witness(s.witnesses), listing: s.list()}
	s.mu.Unlock()
	err := hearing.hold(ctx)
	s.mu.Lock()
	if err == nil {
		s.doubt, s.verdict = hearing.conclude()
		s.cleared.Store(s.verdict == nil)
	}
	return err
}

func (s *sharing) doubted() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.doubt
}
