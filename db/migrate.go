package db

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"abcdb/internal/base/badinput"
)

// format1Reading says how the draws of a stream s are read. Format 1 left that
// to its views, which knew the methods by name.
const format1Reading = `CASE
	WHEN (SELECT method FROM run_records r WHERE r.run_id = s.run_id) IN ('ejasmc', 'asmc')
		THEN iif(s.kind IN ('prior', 'generation'), 'population', NULL)
	WHEN s.phase = 'sample' AND s.rule IS NOT NULL THEN 'states' END`

// format2Names are the tables and views that format 2 added.
var format2Names = []string{"derived", "listed_draws", "derived_values", "evidence", "checks", "fits", "fit_simulations"}

// ownNames returns those of format2Names that a user has made in a format 1 file.
func ownNames(ctx context.Context, q querier) ([]string, error) {
	names, err := column[string](ctx, q, `SELECT lower(name) FROM main.sqlite_schema`)
	return slices.DeleteFunc(names, func(name string) bool { return !slices.Contains(format2Names, name) }), err
}

// format1Results returns empty views, so that one query serves both formats.
func format1Results(ctx context.Context, q querier) (script string, err error) {
	own, err := ownNames(ctx, q)
	for name, columns := range map[string][]string{
		"evidence": {"run_id", "log_evidence", "se"},
		"checks":   {"run_id", "name", "parameter", "value", "passed", "message"},
	} {
		if !slices.Contains(own, name) {
			script += "CREATE TEMP VIEW " + name + " AS SELECT NULL AS " + strings.Join(columns, ", NULL AS ") + " WHERE 0;"
		}
	}
	return script, err
}

const format1StreamColumns = `stream_id, run_id, phase, kind, chain, rule, kernel, epsilon, h_kernel, h_epsilon,
	n_rows, n_simulated, n_accepted, n_failed, last_iteration`

// migrate takes a file of format 1 to format 2, in one transaction.
func (d *DB) migrate(ctx context.Context) error {
	w := d.writer
	d.format1 = false
	migrated, err := w.changeIf(ctx, `SELECT user_version = 1 FROM pragma_user_version`, func(t *transaction) {
		t.fail(d.refuseLiveRuns())
		t.upgrade()
	})
	if migrated && w.notify != nil {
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
func (t *transaction) upgrade() {
	all, err := definitions()
	t.fail(err)
	own, err := ownNames(uninterrupted, t.conn)
	t.fail(err)
	if len(own) > 0 {
		t.fail(badinput.Errorf("%s cannot be migrated to format 2, which needs the name %q for itself; rename or drop your own with sqlite3", t.name, own[0]))
	}
	ownIndexes := list[string](t, `SELECT sql FROM sqlite_schema WHERE tbl_name = 'streams' AND type <> 'table' AND sql IS NOT NULL`)
	script := []string{
		`CREATE TABLE format1_streams AS SELECT * FROM streams`,
		`DROP TABLE streams`,
		`ALTER TABLE log ADD COLUMN log_likelihood REAL`,
		`ALTER TABLE log ADD COLUMN replica REAL`,
		`ALTER TABLE log ADD COLUMN acceptance REAL`,
		`ALTER TABLE log_details ADD COLUMN worker TEXT`,
	}
	for _, d := range all {
		if d.kind == "table" && (d.name == "streams" || slices.Contains(format2Names, d.name)) {
			script = append(script, d.statement)
		}
	}
	script = slices.Concat(script, []string{
		`INSERT INTO streams (` + format1StreamColumns + `, draws) SELECT ` + format1StreamColumns + `, ` + format1Reading + ` FROM format1_streams s`,
		`DROP TABLE format1_streams`,
		`PRAGMA user_version = 2`,
	}, ownIndexes)
	t.exec(strings.Join(script, ";\n"))
	t.createViews(t.width())
}
