package db

import (
	"context"
	"fmt"
	"path/filepath"

	sqlite3 "modernc.org/sqlite/lib"
)

// Backup writes the database, as it is at one moment, to a file that is missing
// or empty. The copy is whole by itself, and keeps the format. Runs may be live.
func (d *DB) Backup(ctx context.Context, path string) error {
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	// This is one read transaction. The backup of the sqlite3 shell takes many, and
	// starts again after each commit. Nobody else has the copy, so it needs no locks.
	_, err = d.reader.ExecContext(ctx, `VACUUM INTO ?`, fileURI(path, "nolock=1"))
	if c := code(err); c == sqlite3.SQLITE_FULL || c == sqlite3.SQLITE_IOERR {
		return fmt.Errorf("cannot copy %s: the copy's disk is full or failing, or a quota or file-size limit was reached (%w)", d.name, err)
	}
	return d.explain(err)
}
