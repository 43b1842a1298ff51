package process

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"sync"
)

const scratchPrefix = "abcdb-workers-"

// ErrClosed is returned by a Supervisor that has been closed.
var ErrClosed = errors.New("the simulator has been closed")

// A Supervisor starts processes and ends those that remain. The zero value is
// ready for use.
type Supervisor struct {
	mu      sync.Mutex
	closed  bool
	running map[*Process]struct{}
	active  sync.WaitGroup
	groups  groups
	scratch string
}

// Start starts a process.
func (s *Supervisor) Start(c Command) (*Process, error) {
	p := &Process{killed: make(chan struct{}), done: make(chan struct{})}
	p.kill = sync.OnceFunc(func() { close(p.killed) })
	s.mu.Lock()
	if s.closed {
		s.mu.Unlock()
		return nil, ErrClosed
	}
	if s.running == nil {
		s.running = map[*Process]struct{}{}
	}
	s.running[p] = struct{}{}
	s.active.Add(1)
	s.mu.Unlock()

	started := make(chan error, 1)
	go func() {
		defer s.active.Done()
		// Linux signals a child when the thread that started it ends.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		cmd, end, err := p.start(c, &s.groups)
		started <- err
		if err == nil {
			p.wait(cmd, end)
		}
		p.release()
		s.mu.Lock()
		delete(s.running, p)
		s.mu.Unlock()
	}()
	if err := <-started; err != nil {
		return nil, err
	}
	return p, nil
}

// Close kills every process and waits for them to end.
func (s *Supervisor) Close() {
	s.mu.Lock()
	s.closed = true
	for p := range s.running {
		p.kill()
	}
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
	if s.closed {
		return "", ErrClosed
	}
	if s.scratch == "" {
		// The programs run elsewhere, so the path must not be relative.
		parent, _ := filepath.Abs(os.TempDir())
		s.scratch, err = os.MkdirTemp(parent, scratchPrefix)
		if err == nil {
			s.groups.removeAtEnd(s.scratch)
		}
	}
	return s.scratch, err
}
