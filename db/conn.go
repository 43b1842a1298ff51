package db

import (
	"context"
	"database/sql"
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

func (w *writeConn) execute(statement string) error {
	_, err := w.conn.ExecContext(uninterrupted, statement)
	return err
}

// transact commits what change does, or nothing. The context only bounds the
// wait for the lock: work that is done must be stored, even after Ctrl-C.
func (w *writeConn) transact(ctx context.Context, change func(*transaction)) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.journal == JournalDelete {
		w.letReadersIn()
		defer func() { w.released = time.Now() }()
	}
	if err := w.retry(ctx, func() error { return w.execute(`BEGIN EXCLUSIVE`) }); err != nil {
		return err
	}
	t := &transaction{writeConn: w, prepared: map[string]*sql.Stmt{}}
	change(t)
	return t.finish()
}

// changeIf asks whether a change is needed without the lock, and again with it,
// since another program may have been quicker. It reports whether it made it.
func (w *writeConn) changeIf(ctx context.Context, query string, change func(*transaction)) (needed bool, err error) {
	ask := func() error { return w.conn.QueryRowContext(uninterrupted, query).Scan(&needed) }
	if err := w.retry(ctx, ask); err != nil || !needed {
		return false, err
	}
	err = w.transact(ctx, func(t *transaction) {
		t.fail(ask())
		if needed {
			change(t)
		}
	})
	return needed && err == nil, err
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
