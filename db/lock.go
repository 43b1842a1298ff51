package db

import (
	"fmt"
	"os"
	"time"

	"github.com/gofrs/flock"
)

// A run is live while a program holds the lock on its sidecar. The system drops
// the lock of a killed program, so there is nothing to wait for or clean up.
type runLock struct{ file *flock.Flock }

func (d *DB) lockPath(run int64) string { return fmt.Sprintf("%s-run%d.lock", d.path, run) }

func (d *DB) lock(run int64) (runLock, error) {
	// Enough to outlast another program's look at whether the run is live. Tries are
	// counted, since a stall of the machine could use up a deadline before the first.
	const tries, pause = 60, 5 * time.Millisecond
	for try := 1; ; try++ {
		file := flock.New(d.lockPath(run), flock.SetPermissions(0o666), flock.SetFlag(os.O_CREATE|os.O_RDWR))
		locked, err := file.TryLock()
		if err == nil && !locked {
			if try >= tries {
				return runLock{}, fmt.Errorf("run %d of %s is still running in another process; stop that one first", run, d.name)
			}
			time.Sleep(pause)
			continue
		}
		if unsupported(err) {
			return runLock{}, noLocks(d.name, err)
		}
		if err != nil {
			return runLock{}, fmt.Errorf("cannot lock run %d: %w", run, err)
		}
		// The last holder may have removed the file that we locked.
		held, heldErr := file.Stat()
		named, namedErr := os.Stat(file.Path())
		if heldErr == nil && namedErr == nil && os.SameFile(held, named) {
			return runLock{file}, nil
		}
		file.Close()
	}
}

func (l runLock) release() error {
	// Unix must remove it while it is held; Windows can only do so afterwards.
	removed := os.Remove(l.file.Path()) == nil
	err := l.file.Close()
	if !removed {
		_ = os.Remove(l.file.Path())
	}
	return err
}

func (d *DB) isLive(run int64) bool {
	file := flock.New(d.lockPath(run), flock.SetFlag(os.O_RDONLY))
	defer file.Close()
	free, err := file.TryRLock()
	return err == nil && !free
}
