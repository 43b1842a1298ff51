package db

import (
	"context"
	"errors"
)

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
	if err := w.retry(ctx, func() error { return w.execute(`PRAGMA synchronous = EXTRA`) }); err != nil {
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
	d.reader = d.connectReader()
	return w.retry(ctx, func() error { return w.setJournal(o.Journal) })
}

func (w *writeConn) close() error {
	err := w.closeInserts()
	if w.journal == JournalWAL {
		w.leaveWAL()
	}
	return errors.Join(err, w.conn.Close(), w.pool.Close())
}
