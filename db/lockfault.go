package db

import (
	"context"
	"errors"
	"fmt"
	"syscall"

	sqlite3 "modernc.org/sqlite/lib"
)

// unsupported reports whether a file system's answer means that it has no locks.
func unsupported(err error) bool {
	return errors.Is(err, syscall.ENOLCK) || errors.Is(err, errors.ErrUnsupported)
}

func noLocks(name string, cause error) error {
	return fmt.Errorf("file locks do not work where %s lies, and a database is not safe without them (%w). "+
		"Give --db a file on a local disk, and bring it back with abcdb backup; or have the folder mounted with locks", name, cause)
}

// blameLocks returns nil unless missing locks explain an error of SQLite, which
// calls them a busy file or a failing disk.
func (d *DB) blameLocks(err error) error {
	if c := code(err); c == sqlite3.SQLITE_BUSY || c == sqlite3.SQLITE_IOERR || c == sqlite3.SQLITE_PROTOCOL {
		if fault := lockFault(d.path); fault != nil {
			return noLocks(d.name, fault)
		}
	}
	return nil
}

// tryLocks spares a reader its long wait for a lock that cannot come.
func (d *DB) tryLocks(ctx context.Context) error {
	pool := d.connect("mode=ro")
	defer pool.Close()
	_, err := pool.ExecContext(ctx, `PRAGMA user_version`)
	return d.blameLocks(err)
}
