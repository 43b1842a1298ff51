package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/suggest"
)

// A Journal is a way for SQLite to make commits safe.
type Journal string

// The journal modes.
const (
	// JournalWAL lets readers and the writer work at once. It needs shared
	// memory, so it is unsafe on a network file system.
	JournalWAL Journal = "wal"
	// JournalDelete works wherever file locks do. A reader makes the writer wait.
	JournalDelete Journal = "delete"
)

func (j Journal) validate() error {
	if j == "" || j == JournalWAL || j == JournalDelete {
		return nil
	}
	return badinput.Errorf("%w", suggest.Unknown("journal mode", string(j), []string{string(JournalWAL), string(JournalDelete)}))
}

func (d *DB) defaultJournal(ctx context.Context) (Journal, error) {
	if onNetwork(filepath.Dir(d.path)) {
		return JournalDelete, nil
	}
	journal := JournalWAL
	err := d.reader.QueryRowContext(ctx, `SELECT journal FROM run_records ORDER BY updated_at DESC, run_id DESC LIMIT 1`).Scan(&journal)
	if errors.Is(err, sql.ErrNoRows) {
		err = nil
	}
	return journal, err
}

func (w *writeConn) setJournal(journal Journal) error {
	var got Journal
	if err := w.conn.QueryRowContext(context.Background(), "PRAGMA journal_mode = "+string(journal)).Scan(&got); err != nil {
		return err
	}
	if got != journal {
		return fmt.Errorf("%s cannot use the journal mode %s; try %s", w.name, journal, JournalDelete)
	}
	w.journal = journal
	// The first read takes the lock that keeps others from changing the mode.
	return w.execute(`SELECT count(*) FROM run_records`)
}

// leaveWAL makes the file whole by itself, and readable from a read-only folder.
// It gives up soon: whoever is still there holds the file in WAL mode.
func (w *writeConn) leaveWAL() {
	// Copy first, so that the exclusive lock below is held only for a moment.
	_ = w.execute(`PRAGMA wal_checkpoint(TRUNCATE)`)
	for deadline := time.Now().Add(250 * time.Millisecond); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if !busy(w.setJournal(JournalDelete)) {
			return
		}
	}
}

// mentionWAL warns of a file that is not whole by itself.
func (d *DB) mentionWAL(notify func(string)) {
	if notify != nil && d.hasSidecar("-wal") {
		notify(fmt.Sprintf("warning: %s-wal is left beside %[1]s, as happens while another program has it open, and a copy of %[1]s alone may lack work. "+
			"Copy it with abcdb backup, or close that program and run abcdb resume.", d.name))
	}
}

// rollBackKilledWriter lets SQLite undo half a commit, which a read-only
// connection cannot. If it fails, opening the reader reports why.
func (d *DB) rollBackKilledWriter(ctx context.Context) {
	pool := d.connect("mode=rw&" + patience)
	defer pool.Close()
	_, _ = readHeader(ctx, pool)
}
