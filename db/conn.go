package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync"
	"time"
)

// A writeConn is the one connection through which a program changes the file.
type writeConn struct {
	name    string
	notify  func(string)
	pool    *sql.DB
	conn    *sql.Conn
	journal Journal
	// mu is held for the length of a transaction.
	mu sync.Mutex
	// inserts holds the prepared statements for rows of the log.
	inserts map[insertShape]preparedInsert
}

// SQLite waits only briefly for a lock, so that retry can tell the user.
const writerPragmas = "_pragma=busy_timeout(20)&_pragma=journal_size_limit(67108864)"

func (d *DB) openWriter(ctx context.Context, o Options) error {
	w := &writeConn{name: d.name, notify: o.Notify, pool: d.connect("mode=rwc&" + writerPragmas), inserts: map[insertShape]preparedInsert{}}
	err := w.retry(ctx, func() (err error) { w.conn, err = w.pool.Conn(ctx); return err })
	if err != nil {
		w.pool.Close()
		return err
	}
	d.writer = w
	// Each commit is synced: a slow simulation is worth more than a flush. EXTRA
	// also syncs the removal of a journal, which a power cut could otherwise undo.
	if err := w.retry(ctx, func() error { return w.exec(`PRAGMA synchronous = EXTRA`) }); err != nil {
		return err
	}
	if err := d.createSchemaIfEmpty(ctx); err != nil {
		return err
	}
	if err := d.migrate(ctx); err != nil {
		return err
	}
	if o.Journal == "" {
		if o.Journal, err = d.defaultJournal(ctx); err != nil {
			return err
		}
	}
	// Our own idle reader would hold the file in its present mode.
	d.reader.Close()
	d.reader = d.connect(d.access)
	return w.retry(ctx, func() error { return w.setJournal(o.Journal) })
}

func (w *writeConn) exec(statement string, args ...any) error {
	_, err := w.conn.ExecContext(context.Background(), statement, args...)
	return err
}

// insert runs an INSERT and returns the new row's id.
func (w *writeConn) insert(statement string, args ...any) (int64, error) {
	result, err := w.conn.ExecContext(context.Background(), statement, args...)
	if err != nil {
		return 0, err
	}
	return result.LastInsertId()
}

// transact commits what change does, or nothing. The context only bounds the
// wait for the lock: work that is done must be stored, even after Ctrl-C.
func (w *writeConn) transact(ctx context.Context, change func() error) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if err := w.retry(ctx, func() error { return w.exec(`BEGIN EXCLUSIVE`) }); err != nil {
		return err
	}
	err := change()
	if err == nil {
		err = w.exec(`COMMIT`)
	}
	if err != nil {
		_ = w.exec(`ROLLBACK`) // after some errors SQLite has done so itself
	}
	return err
}

// retry waits out another program's lock, until shortly after ctx ends.
func (w *writeConn) retry(ctx context.Context, attempt func() error) error {
	const silence, grace = 2 * time.Second, 400 * time.Millisecond
	began, told := time.Now(), false
	for {
		err := attempt()
		waited := time.Since(began)
		if !busy(err) {
			return err
		}
		if ctx.Err() != nil && waited > grace {
			return fmt.Errorf("%w while waiting for another program's lock on %s", ctx.Err(), w.name)
		}
		if waited > silence && !told && w.notify != nil {
			told = true
			w.notify("waiting for " + w.name + ": another program holds a lock on it, such as a reader in an open transaction")
		}
		time.Sleep(time.Millisecond)
	}
}

func (w *writeConn) close() error {
	err := w.closeInserts()
	if w.journal == JournalWAL {
		w.leaveWAL()
	}
	return errors.Join(err, w.conn.Close(), w.pool.Close())
}
