// Package outfile writes a file whole or not at all, and never over a database.
package outfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"abcdb/internal/base/badinput"
)

// Write puts what fill writes in the place of the file at path, once fill has
// succeeded. A device or a pipe is written to directly.
func Write(path string, fill func(io.Writer) error) error {
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		return badinput.Errorf("%s is a folder; give the name of a file", path)
	}
	if err == nil && !info.Mode().IsRegular() {
		stream, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return errors.Join(fill(stream), stream.Close())
	}
	target := path
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		target = resolved
	}
	return throughDraft(path, target, func(draft *os.File) error {
		if info != nil {
			_ = draft.Chmod(info.Mode().Perm()) // not every file system has modes
		}
		return fill(draft)
	})
}

// Create makes a file that must not exist yet. fill gets the name of an empty
// draft, which takes the name path once it is whole.
func Create(path string, fill func(draft string) error) error {
	if err := refuseExisting(path); err != nil {
		return err
	}
	return throughDraft(path, path, func(draft *os.File) error { return cmp.Or(fill(draft.Name()), refuseExisting(path)) })
}

// throughDraft renames a draft to target once it is on the disk: a power cut could
// otherwise leave an empty file in the place of the old one.
func throughDraft(path, target string, fill func(*os.File) error) error {
	draft, err := newDraft(path, target)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	err = fill(draft)
	if err == nil {
		err = syncFile(draft)
	}
	if err := errors.Join(err, draft.Close()); err != nil {
		return err
	}
	return rename(draft.Name(), target)
}

func refuseExisting(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return badinput.Errorf("%s exists already, and will not be overwritten; remove it, or choose another name", path)
	}
	return nil
}

// newDraft makes a file beside target, which is path with its links resolved.
func newDraft(path, target string) (*os.File, error) {
	draft, err := os.OpenFile(filepath.Join(filepath.Dir(target), ".abcdb-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, badinput.Errorf("cannot write %s: its folder does not exist", path)
	}
	if err != nil {
		return nil, badinput.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	return draft, nil
}

// fsync is replaced by tests, which cannot cut the power.
var fsync = (*os.File).Sync

func syncFile(file *os.File) error {
	if err := fsync(file); !errors.Is(err, errors.ErrUnsupported) && !errors.Is(err, syscall.EINVAL) {
		return err
	}
	return nil // the file system has no such thing
}

func rename(draft, target string) error {
	if err := os.Rename(draft, target); err != nil {
		return err
	}
	if folder, err := os.Open(filepath.Dir(target)); err == nil {
		_ = fsync(folder) // not every system can sync a folder
		return folder.Close()
	}
	return nil
}

// WriteBytes is [Write] for content that is at hand.
func WriteBytes(path string, content []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}
