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
	name, path string
	notify     func(string)
	pool       *sql.DB
	conn       *sql.Conn
	journal    Journal
	// mu is held for the length of a transaction.
	mu sync.Mutex
	// released is when the last transaction ended, and rested the last pause.
	released, rested time.Time
	// inserts holds the prepared statements for rows of the log.
	inserts map[insertShape]preparedInsert
}

// SQLite waits only briefly for a lock, so that retry can tell the user.
const writerPragmas = "_pragma=busy_timeout(20)&_pragma=journal_size_limit(67108864)"

func (d *DB) connectWriter(ctx context.Context, o Options) (*writeConn, error) {
	w := &writeConn{name: d.name, path: d.path, notify: o.Notify, pool: d.connect("mode=rwc&" + writerPragmas), inserts: map[insertShape]preparedInsert{}}
	err := w.retry(ctx, func() (err error) { w.conn, err = w.pool.Conn(ctx); return err })
	if err != nil {
		return nil, errors.Join(err, w.pool.Close())
	}
	// Each commit is synced: a slow simulation is worth more than a flush. EXTRA
	// also syncs the removal of a journal, which a power cut could otherwise undo.
	if err := w.retry(ctx, func() error { return w.exec(`PRAGMA synchronous = EXTRA`) }); err != nil {
		return nil, errors.Join(err, w.close())
	}
	return w, nil
}

func (d *DB) openWriter(ctx context.Context, o Options) error {
	w, err := d.connectWriter(ctx, o)
	if err != nil {
		return err
	}
	d.writer = w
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
	if w.journal == JournalDelete {
		w.letReadersIn()
		defer func() { w.released = time.Now() }()
	}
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

// letReadersIn pauses a writer that commits without a break. SQLite's readers do
// not queue, but look every 100 ms, and would seldom find the file free.
func (w *writeConn) letReadersIn() {
	const pause, every = 120 * time.Millisecond, 3 * time.Second
	if idle := time.Since(w.released); idle >= pause || time.Since(w.rested) > every {
		time.Sleep(pause - idle)
		w.rested = time.Now()
	}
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
		if waited > silence {
			// SQLite calls a file busy when the system has no locks to give.
			if fault := lockFault(w.path); fault != nil {
				return noLocks(w.name, fault)
			}
			if !told && w.notify != nil {
				w.notify("waiting for " + w.name + ": another program holds a lock on it, such as a reader in an open transaction")
			}
			told = true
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
