//go:build unix

package db

import (
	"os"
	"sync"

	"golang.org/x/sys/unix"
)

// probed holds files by path, and never closes them: closing any descriptor of a
// file drops all the locks that SQLite holds on it in this process.
var probed = struct {
	sync.Mutex
	files map[string]*os.File
}{files: map[string]*os.File{}}

// lockFault tries the kind of lock that SQLite uses, on a byte that it does not.
// It returns the system's error if there are no such locks.
func lockFault(path string) error {
	probed.Lock()
	defer probed.Unlock()
	if probed.files[path] == nil {
		file, err := os.Open(path)
		if err != nil {
			return nil // not a matter of locks
		}
		probed.files[path] = file
	}
	for _, kind := range []int16{unix.F_RDLCK, unix.F_UNLCK} {
		if err := unix.FcntlFlock(probed.files[path].Fd(), unix.F_SETLK, &unix.Flock_t{Type: kind, Len: 1}); unsupported(err) {
			return err
		}
	}
	return nil
}
