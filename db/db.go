// Package db keeps runs in a SQLite file, whose format is schema.sql. It is the
// store of package sampler, and the way to read results back.
//
// To write, [Create] a file, [DB.Start] or [DB.Resume] a run, and hand the store
// that [Run.Advance] lends to [sampler.Run]. To read, use [OpenReadOnly], then
// [DB.Find] for a run and [DB.Draws] or [DB.Query] for its results. The abcdb
// program reads the same files.
package db

import (
	"context"
	"database/sql"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"abcdb/internal/base/badinput"
)

// Options tune a database that is opened for writing.
type Options struct {
	// Journal, if empty, is JournalDelete on a network file system, and
	// otherwise that of the file's newest run or JournalWAL.
	Journal Journal
	// Notify, if not nil, gets a plain line when another program makes the
	// writer wait or keeps the file from becoming whole, and when the file is
	// migrated to the present format.
	Notify func(message string)
}

// A DB is an open file. It is safe for concurrent use, and several programs may
// write different runs to it at once.
type DB struct {
	name string // as the user wrote it
	path string // with links resolved, so that every program finds the same locks
	// access is the URI query of connections that read.
	access string
	reader *sql.DB
	writer *writeConn // nil if read-only
	// format is below formatVersion while a file of an earlier one is only read.
	format int64
}

// Create opens a file for writing, and makes it if it is missing or empty. The
// context bounds the wait for other programs' locks.
func Create(ctx context.Context, path string, o Options) (*DB, error) {
	return openForWriting(ctx, path, o, true)
}

// Open opens an existing file for writing. Like [Create], it migrates a file of
// an earlier format, which it refuses to do while a run in it is live.
func Open(ctx context.Context, path string, o Options) (*DB, error) {
	return openForWriting(ctx, path, o, false)
}

// OpenReadOnly opens an existing file, also while a run is being written to it.
func OpenReadOnly(ctx context.Context, path string) (*DB, error) {
	d, err := locate(ctx, path, false)
	if err != nil {
		return nil, err
	}
	if err := d.openReader(ctx, false); err != nil {
		return nil, d.explain(err)
	}
	return d, nil
}

func openForWriting(ctx context.Context, path string, o Options, create bool) (*DB, error) {
	if err := o.Journal.validate(); err != nil {
		return nil, err
	}
	d, err := locate(ctx, path, create)
	if err != nil {
		return nil, err
	}
	// A connection that can write comes last, so that a refused file is untouched.
	if _, err := os.Stat(d.path); err == nil {
		if err := d.openReader(ctx, create); err != nil {
			return nil, d.explain(err)
		}
	} else {
		d.reader = d.connectReader()
	}
	if err := d.openWriter(ctx, o); err != nil {
		return nil, errors.Join(d.explain(err), d.Close())
	}
	return d, nil
}

func locate(ctx context.Context, name string, create bool) (*DB, error) {
	if name == "" {
		return nil, badinput.Errorf("the database's path is empty")
	}
	path, err := filepath.Abs(name)
	if err != nil {
		return nil, err
	}
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	d := &DB{name: name, path: path, access: "mode=ro&" + patience}
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && create:
		if _, err := os.Stat(filepath.Dir(path)); err != nil {
			return nil, badinput.Errorf("%s cannot be created: its folder does not exist", name)
		}
		return d, nil
	case errors.Is(err, fs.ErrNotExist):
		return nil, badinput.Errorf("there is no database at %s", name)
	case err != nil:
		return nil, badinput.Errorf("%v", err)
	case !info.Mode().IsRegular():
		return nil, badinput.Errorf("%s is not a file", name)
	}
	return d, d.sniff(ctx, info.Size())
}

func (d *DB) openReader(ctx context.Context, mayBeEmpty bool) error {
	if fault := d.tryLocks(ctx); fault != nil {
		if d.hasSidecar("-wal") || d.hasSidecar("-journal") {
			return fault
		}
		d.access = atRest // a writer will find the fault for itself
	}
	if d.hasSidecar("-journal") {
		d.rollBackKilledWriter(ctx)
	}
	d.reader = d.connectReader()
	err := d.checkFormat(ctx, d.reader, mayBeEmpty)
	if cannotWrite(err) && !d.hasSidecar("-wal") && !d.hasSidecar("-journal") {
		// A file left in WAL mode needs sidecars, which a read-only folder
		// cannot take. With none there, nobody is writing.
		d.reader.Close()
		d.access = atRest
		d.reader = d.connectReader()
		err = d.checkFormat(ctx, d.reader, mayBeEmpty)
	}
	if err != nil {
		d.reader.Close()
	}
	return err
}

// Close closes the file, after every [Run] has been closed. The last writer
// leaves a single file that opens anywhere, unless another program is still
// there; [Options.Notify] is then told.
func (d *DB) Close() error {
	err := d.reader.Close()
	if d.writer != nil {
		wrote := d.writer.journal != ""
		err = errors.Join(err, d.writer.close())
		if wrote {
			d.mentionWAL(d.writer.notify)
		}
	}
	return err
}

// Fold makes a file whole by itself, if an earlier program left it in the journal
// mode "wal". It changes no run, nor the format.
func Fold(ctx context.Context, path string, o Options) error {
	d, err := locate(ctx, path, false)
	if err != nil {
		return err
	}
	// Whatever prevents it, the file is as good as it was, and the warning holds.
	if w, err := d.connectWriter(ctx, o); err == nil {
		_ = w.retry(ctx, func() error { return w.conn.QueryRowContext(ctx, `PRAGMA journal_mode`).Scan(&w.journal) })
		_ = w.close()
	}
	d.mentionWAL(o.Notify)
	return nil
}

// tryLocks spares a reader its long wait for a lock that cannot come.
func (d *DB) tryLocks(ctx context.Context) error {
	pool := d.connect("mode=ro")
	defer pool.Close()
	_, err := pool.ExecContext(ctx, `PRAGMA user_version`)
	return d.blameLocks(err)
}
