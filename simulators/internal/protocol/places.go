package protocol

import (
	"fmt"
	"os"
	"path/filepath"
	"sync"

	"abcdb/internal/base/badinput"
	"abcdb/simulators/internal/folder"
	"abcdb/simulators/internal/process"
)

// A place is where one process at a time runs.
type place struct {
	// path is the program, and temporary is "" if there is no room for one.
	path, dir, temporary string
}

// start runs a command in a place of its own, which the caller returns to free.
func (r *runner) start(c process.Command) (*process.Process, place, error) {
	at, err := r.takePlace()
	if err != nil {
		return nil, at, err
	}
	c.Path, c.Dir, c.Temporary = at.path, at.dir, at.temporary
	r.copying.RLock()
	p, err := r.supervisor.Start(c)
	r.copying.RUnlock()
	if err != nil {
		r.free.push(at)
	}
	return p, at, err
}

// A stack holds what is free to be used again.
type stack[T any] struct {
	mu    sync.Mutex
	items []T
}

func (s *stack[T]) push(item T) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.items = append(s.items, item)
}

func (s *stack[T]) pop() (item T, ok bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	last := len(s.items) - 1
	if last >= 0 {
		item, s.items = s.items[last], s.items[:last]
	}
	return item, last >= 0
}

func (r *runner) takePlace() (place, error) {
	if at, ok := r.free.pop(); ok {
		return at, nil
	}
	at := place{path: r.Path, dir: r.Dir}
	scratch, err := r.supervisor.Scratch()
	if err == nil {
		at.temporary, err = os.MkdirTemp(scratch, "")
	}
	if !r.PrivateFolder {
		return at, nil // A simulator may need no temporary files.
	}
	if err != nil {
		return at, fmt.Errorf("model.private_folder: %w", err)
	}
	at.dir = at.temporary + "-folder"
	r.copying.Lock()
	defer r.copying.Unlock()
	if err := folder.Copy(r.Dir, at.dir, scratch); err != nil {
		return at, badinput.Errorf("model.private_folder: cannot copy %s: %w", r.Dir, err)
	}
	if inside, err := filepath.Rel(r.Dir, r.Path); err == nil && filepath.IsLocal(inside) {
		at.path = filepath.Join(at.dir, inside)
	}
	return at, nil
}
