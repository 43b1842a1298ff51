package db

import (
	"errors"
	"fmt"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"abcdb/internal/base/badinput"
	"abcdb/sampler"
)

// code returns SQLite's primary result code, or 0 for any other error.
func code(err error) int {
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return e.Code() & 0xff
	}
	return 0
}

func busy(err error) bool { return code(err) == sqlite3.SQLITE_BUSY }

func cannotWrite(err error) bool {
	return code(err) == sqlite3.SQLITE_CANTOPEN || code(err) == sqlite3.SQLITE_READONLY
}

// explain puts SQLite's errors about the file into words that users can act on.
func (d *DB) explain(err error) error {
	if errors.Is(err, sampler.ErrInput) {
		return err
	}
	if fault := d.blameLocks(err); fault != nil {
		return fault
	}
	switch code(err) {
	case sqlite3.SQLITE_NOTADB:
		return badinput.Errorf("%s is not an abcdb database, nor any SQLite file", d.name)
	case sqlite3.SQLITE_CORRUPT:
		return badinput.Errorf("%s is truncated or damaged; if it is a copy, copy it again once nothing writes to it", d.name)
	case sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR:
		return fmt.Errorf("cannot write to %s: the disk is full or failing, or a quota or file-size limit was reached; "+
			"what is stored is safe, so make room and resume. To move it to another disk, use abcdb backup, "+
			"or take %[1]s-wal, %[1]s-shm and %[1]s-journal along where they exist: they are part of it (%[2]w)", d.name, err)
	case sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY:
		return fmt.Errorf("cannot open %s; check its permissions and those of its folder (%w)", d.name, err)
	case sqlite3.SQLITE_BUSY:
		return fmt.Errorf("another program has locked %s (%w)", d.name, err)
	}
	return err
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
