package outfile

import (
	"io"
	"os"
	"path/filepath"
	"regexp"

	"abcdb/internal/base/badinput"
)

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
