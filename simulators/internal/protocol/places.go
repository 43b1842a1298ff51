package protocol

import (
	"fmt"
	"os"
	"path/filepath"

	"abcdb/internal/base/badinput"
	"abcdb/simulators/internal/folder"
	"abcdb/simulators/internal/process"
)

// A place is where one process at a time runs.
type place struct {
	// path is the program, and temporary is "" if there is no room for one.
	path, dir, temporary string
}

// start runs a command in a place of its own, which is free again once
// [runner.leave] has been called.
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
		r.leave(at)
	}
	return p, at, err
}

func (r *runner) leave(at place) {
	r.placing.Lock()
	defer r.placing.Unlock()
	r.free = append(r.free, at)
}

func (r *runner) takePlace() (place, error) {
	r.placing.Lock()
	defer r.placing.Unlock()
	if last := len(r.free) - 1; last >= 0 {
		at := r.free[last]
		r.free = r.free[:last]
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
