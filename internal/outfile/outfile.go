// Package outfile writes a file whole or not at all, and never over a database.
package outfile

import (
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"syscall"

	"abcdb/internal/badinput"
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
	draft, err := newDraft(path, target)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	if info != nil {
		_ = draft.Chmod(info.Mode().Perm()) // not every file system has modes
	}
	if err := errors.Join(fill(draft), syncFile(draft), draft.Close()); err != nil {
		return err
	}
	return rename(draft.Name(), target)
}

// Create makes a file that must not exist yet. fill gets the name of an empty
// draft, which takes the name path once it is whole.
func Create(path string, fill func(draft string) error) error {
	if err := refuseExisting(path); err != nil {
		return err
	}
	draft, err := newDraft(path, path)
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	if err := errors.Join(fill(draft.Name()), syncFile(draft), draft.Close()); err != nil {
		return err
	}
	if err := refuseExisting(path); err != nil {
		return err
	}
	return rename(draft.Name(), path)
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

// syncFile comes before the renaming: a power cut could otherwise leave an empty
// file in the place of the old one.
func syncFile(file *os.File) error {
	if err := file.Sync(); !errors.Is(err, errors.ErrUnsupported) && !errors.Is(err, syscall.EINVAL) {
		return err
	}
	return nil // the file system has no such thing
}

func rename(draft, target string) error {
	if err := os.Rename(draft, target); err != nil {
		return err
	}
	if folder, err := os.Open(filepath.Dir(target)); err == nil {
		_ = folder.Sync() // not every system can sync a folder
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

var sidecar = regexp.MustCompile(`-(wal|shm|journal|run\d+\.lock)$`)

// SpareDatabases refuses a path that is a SQLite file, or one of the files that
// lie beside one. It does not open the database in use: closing it again would
// drop this program's locks on it.
func SpareDatabases(path, inUse string) error {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	owner := sidecar.ReplaceAllString(path, "")
	if isDatabase(path, inUse) || isDatabase(owner, inUse) {
		return badinput.Errorf("%s is a database, or belongs to one, and will not be overwritten; choose another file", path)
	}
	return nil
}

func isDatabase(path, inUse string) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return false
	}
	if used, err := os.Stat(inUse); err == nil && os.SameFile(info, used) {
		return true
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	const magic = "SQLite format 3\x00"
	head := make([]byte, len(magic))
	_, err = io.ReadFull(file, head)
	return err == nil && string(head) == magic
}
