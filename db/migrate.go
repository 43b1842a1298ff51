package db

import (
	"context"
	"fmt"
	"slices"

	"abcdb/internal/base/badinput"
)

// addedColumns has those that each format gave to the tables of earlier ones. A new
// table or view needs no mention: it is made as schema.sql has it.
var addedColumns = []struct {
	format        int64
	table, column string
}{
	{2, "log", "log_likelihood REAL"},
	{2, "log", "replica REAL"},
	{2, "log", "acceptance REAL"},
	{2, "log_details", "worker TEXT"},
}

// migrate takes a file of an earlier format to the present one, in one transaction.
func (d *DB) migrate(ctx context.Context) error {
	w, from := d.writer, int64(0)
	migrated, err := w.changeIf(ctx, fmt.Sprintf(`SELECT user_version < %d FROM pragma_user_version`, formatVersion), func(t *transaction) {
		t.fail(t.conn.QueryRowContext(uninterrupted, `PRAGMA user_version`).Scan(&from))
		// An earlier abcdb would go on writing its own format.
		runs := list[int64](t, `SELECT run_id FROM run_records`)
		if i := slices.IndexFunc(runs, d.isLive); i >= 0 {
			t.fail(fmt.Errorf("%s has format %d, and cannot be migrated to format %d while its run %d is still running; "+
				"stop that run or let it end, or use another --db", d.name, from, formatVersion, runs[i]))
		}
		t.upgrade(from)
	})
	if migrated && w.notify != nil {
		w.notify(fmt.Sprintf("Migrated %s from format %d to format %d. Its runs are unchanged, but earlier versions of abcdb can no longer open it.", d.name, from, formatVersion))
	}
	d.format = formatVersion
	return err
}

// takenNames has what a file calls its tables, views and indexes, a user's own too.
const takenNames = `SELECT lower(name) FROM main.sqlite_schema`

// upgrade rewrites no row of the log: SQLite adds a column by noting it in the schema.
func (t *transaction) upgrade(from int64) {
	taken := list[string](t, takenNames)
	for _, r := range relations() {
		switch {
		case r.name == "streams" && from == 1:
			t.remakeStreams(r)
		case r.existsIn(from):
		case slices.Contains(taken, r.name):
			t.fail(badinput.Errorf("%s cannot be migrated to format %d, which needs the name %q for itself; rename or drop your own with sqlite3", t.name, formatVersion, r.name))
		case !r.isView():
			t.exec(r.create("main"))
		}
	}
	for _, added := range addedColumns {
		if added.format > from {
			t.exec("ALTER TABLE " + added.table + " ADD COLUMN " + added.column)
		}
	}
	t.createViews(t.width())
	t.exec(fmt.Sprint("PRAGMA user_version = ", formatVersion))
}

// format1Reading says how the draws of a stream s are read. Format 1 left that
// to its views, which knew the methods by name.
const format1Reading = `CASE
	WHEN (SELECT method FROM run_records r WHERE r.run_id = s.run_id) IN ('ejasmc', 'asmc')
		THEN iif(s.kind IN ('prior', 'generation'), 'population', NULL)
	WHEN s.phase = 'sample' AND s.rule IS NOT NULL THEN 'states' END`

// remakeStreams rids that small table of the CHECK lists of format 1.
func (t *transaction) remakeStreams(streams relation) {
	const columns = `stream_id, run_id, phase, kind, chain, rule, kernel, epsilon, h_kernel, h_epsilon,
		n_rows, n_simulated, n_accepted, n_failed, last_iteration`
	ownIndexes := list[string](t, `SELECT sql FROM sqlite_schema WHERE tbl_name = 'streams' AND type <> 'table' AND sql IS NOT NULL`)
	t.exec(`CREATE TABLE format1_streams AS SELECT * FROM streams; DROP TABLE streams`)
	t.exec(streams.create("main"))
	t.exec(`INSERT INTO streams (` + columns + `, draws) SELECT ` + columns + `, ` + format1Reading + ` FROM format1_streams s; DROP TABLE format1_streams`)
	for _, index := range ownIndexes {
		t.exec(index)
	}
}
