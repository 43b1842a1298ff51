package db

import (
	"context"
	"fmt"
	"slices"
	"strings"
)

// format1Reading says how the draws of a stream s are read. Format 1 left that
// to its views, which knew the methods by name.
const format1Reading = `CASE
	WHEN (SELECT method FROM run_records r WHERE r.run_id = s.run_id) IN ('ejasmc', 'asmc')
		THEN iif(s.kind IN ('prior', 'generation'), 'population', NULL)
	WHEN s.phase = 'sample' AND s.rule IS NOT NULL THEN 'states' END`

// format1Results lets one query serve files of both formats.
const format1Results = `
CREATE TEMP VIEW evidence (run_id, log_evidence, se) AS SELECT NULL, NULL, NULL WHERE 0;
CREATE TEMP VIEW checks (run_id, name, parameter, value, passed, message) AS SELECT NULL, NULL, NULL, NULL, NULL, NULL WHERE 0;`

const format1StreamColumns = `stream_id, run_id, phase, kind, chain, rule, kernel, epsilon, h_kernel, h_epsilon,
	n_rows, n_simulated, n_accepted, n_failed, last_iteration`

// migrate takes a file of format 1 to format 2, in one transaction.
func (d *DB) migrate(ctx context.Context) error {
	w := d.writer
	isOld := func() (bool, error) {
		h, err := readHeader(context.WithoutCancel(ctx), w.conn)
		return h.version == 1, err
	}
	var old bool
	if err := w.retry(ctx, func() (err error) { old, err = isOld(); return err }); err != nil {
		return err
	}
	d.format1 = false
	if !old {
		return nil
	}
	err := w.transact(ctx, func() (err error) {
		// Another program may have been quicker.
		if old, err = isOld(); err != nil || !old {
			return err
		}
		if err := d.refuseLiveRuns(); err != nil {
			return err
		}
		return w.upgrade()
	})
	if err == nil && old && w.notify != nil {
		w.notify(fmt.Sprintf("Migrated %s from format 1 to format 2. Its runs are unchanged, but earlier versions of abcdb can no longer open it.", d.name))
	}
	return err
}

// refuseLiveRuns protects an earlier abcdb, which would go on writing format 1.
func (d *DB) refuseLiveRuns() error {
	runs, err := column[int64](uninterrupted, d.writer.conn, `SELECT run_id FROM run_records`)
	if i := slices.IndexFunc(runs, d.isLive); i >= 0 {
		return fmt.Errorf("%s has format 1, and cannot be migrated to format 2 while its run %d is still running; "+
			"stop that run or let it end, or use another --db", d.name, runs[i])
	}
	return err
}

// upgrade touches no row of the log: SQLite adds a column by noting it in the
// schema. The small table "streams" is made anew, to lose its CHECK lists.
func (w *writeConn) upgrade() error {
	all, err := definitions()
	if err != nil {
		return err
	}
	kept, err := column[string](uninterrupted, w.conn, `SELECT name FROM sqlite_schema WHERE type = 'table' AND name <> 'streams'`)
	if err != nil {
		return err
	}
	usersOwn, err := column[string](uninterrupted, w.conn,
		`SELECT sql FROM sqlite_schema WHERE tbl_name = 'streams' AND type <> 'table' AND sql IS NOT NULL`)
	if err != nil {
		return err
	}
	script := []string{
		`CREATE TABLE format1_streams AS SELECT * FROM streams`,
		`DROP TABLE streams`,
		`ALTER TABLE log ADD COLUMN log_likelihood REAL`,
		`ALTER TABLE log ADD COLUMN replica REAL`,
		`ALTER TABLE log ADD COLUMN acceptance REAL`,
		`ALTER TABLE log_details ADD COLUMN worker TEXT`,
	}
	for _, d := range all {
		if d.kind == "table" && !slices.Contains(kept, d.name) {
			script = append(script, d.statement)
		}
	}
	script = slices.Concat(script, []string{
		`INSERT INTO streams (` + format1StreamColumns + `, draws) SELECT ` + format1StreamColumns + `, ` + format1Reading + ` FROM format1_streams s`,
		`DROP TABLE format1_streams`,
		`PRAGMA user_version = 2`,
	}, usersOwn)
	if err := w.exec(strings.Join(script, ";\n")); err != nil {
		return err
	}
	width, err := w.width()
	if err != nil {
		return err
	}
	return w.createViews(width)
}
