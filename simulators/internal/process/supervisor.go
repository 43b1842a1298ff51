package process

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"sync"
)

const scratchPrefix = "abcdb-workers-"

// ErrClosed is returned by a Supervisor that has been closed.
var ErrClosed = errors.New("the simulator has been closed")

// A Supervisor starts processes and ends those that remain.
type Supervisor struct {
	// life ends with Close, and that of each process with it.
	life   context.Context
	end    context.CancelFunc
	active sync.WaitGroup
	groups groups

	mu      sync.Mutex
	scratch string
}

// NewSupervisor returns one with no processes.
func NewSupervisor() *Supervisor {
	life, end := context.WithCancel(context.Background())
	return &Supervisor{life: life, end: end}
}

// Start starts a process.
func (s *Supervisor) Start(c Command) (*Process, error) {
	s.mu.Lock()
	if s.life.Err() != nil {
		s.mu.Unlock()
		return nil, ErrClosed
	}
	s.active.Add(1)
	scratch := s.scratch
	s.mu.Unlock()

	p := &Process{done: make(chan struct{})}
	p.life, p.kill = context.WithCancel(s.life)
	started := make(chan error, 1)
	go func() {
		defer s.active.Done()
		defer p.kill()
		// Linux signals a child when the thread that started it ends.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		cmd, end, err := p.start(c, &s.groups, scratch)
		started <- err
		if err == nil {
			p.wait(cmd, end)
		}
		p.release()
	}()
	if err := <-started; err != nil {
		return nil, err
	}
	return p, nil
}

// Close kills every process and waits for them to end.
func (s *Supervisor) Close() {
	s.mu.Lock()
	s.end()
	s.mu.Unlock()
	s.active.Wait()
	if s.scratch != "" {
		_ = os.RemoveAll(s.scratch)
	}
	s.groups.close()
}

// Scratch returns a temporary folder that lasts until Close.
func (s *Supervisor) Scratch() (_ string, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.life.Err() != nil {
		return "", ErrClosed
	}
	if s.scratch == "" {
		// The programs run elsewhere, so the path must not be relative.
		parent, _ := filepath.Abs(os.TempDir())
		s.scratch, err = os.MkdirTemp(parent, scratchPrefix)
	}
	return s.scratch, err
}
