package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"abcdb/internal/base/badinput"
)

// A Query is SQL to run without any power to change or create a file.
type Query struct {
	// SQL is one statement.
	SQL string
	// Args fill the statement's placeholders.
	Args []any
	// Run, if not 0, is the run whose draws the name "posterior" stands for.
	Run int64
	// OnlyRun hides the other runs from every table and view with a run_id.
	OnlyRun bool
}

// Rows is the result of a [Query]. Close it when done.
type Rows struct {
	*sql.Rows
	db   *DB
	conn *sql.Conn
	pool *sql.DB
}

// Err returns the fault that ended the rows early, as [DB.Query] would.
func (r *Rows) Err() error { return r.db.explainQuery(r.Rows.Err()) }

// Close ends the query and its connection.
func (r *Rows) Close() error { return errors.Join(r.Rows.Close(), r.conn.Close(), r.pool.Close()) }

// Query starts a query. A fault in its SQL matches [sampler.ErrInput].
func (d *DB) Query(ctx context.Context, q Query) (*Rows, error) {
	statement, err := onlyStatement(q.SQL)
	if err != nil {
		return nil, err
	}
	// A connection of its own, so that neither our views nor the query's
	// pragmas outlive it.
	pool := d.connect(d.access)
	conn, err := pool.Conn(ctx)
	if err != nil {
		return nil, errors.Join(d.explainRead(err), pool.Close())
	}
	var rows *sql.Rows
	err = d.confine(ctx, conn, q)
	if err == nil {
		rows, err = conn.QueryContext(ctx, statement, q.Args...)
	}
	if err != nil {
		return nil, errors.Join(d.explainQuery(err), conn.Close(), pool.Close())
	}
	return &Rows{rows, d, conn, pool}, nil
}

// confine lays temporary views over the file's, and takes away all writing.
func (d *DB) confine(ctx context.Context, conn *sql.Conn, q Query) error {
	// With nothing to attach to, ATTACH and VACUUM INTO cannot make files.
	if _, err := sqlite.Limit(conn, sqlite3.SQLITE_LIMIT_ATTACHED, 0); err != nil {
		return err
	}
	var script strings.Builder
	if q.Run != 0 {
		fmt.Fprintf(&script, "CREATE TEMP VIEW posterior AS SELECT * FROM main.posterior_%d;", q.Run)
	}
	filter := ""
	if q.OnlyRun {
		filter = fmt.Sprintf(" WHERE run_id = %d", q.Run)
	}
	taken, err := column[string](ctx, conn, takenNames)
	if err != nil {
		return err
	}
	statement := strings.ToLower(q.SQL) // a view that it cannot mean would only take time
	for _, r := range relations() {
		switch {
		case r.name == "runs" || r.existsIn(d.format) && !strings.Contains(statement, r.name):
		case !r.existsIn(d.format):
			// An empty table lets one query serve every format, unless it would hide the user's own.
			if q.OnlyRun || !slices.Contains(taken, r.name) {
				script.WriteString(r.create("temp") + ";")
			}
		case q.OnlyRun && r.hasRunID():
			fmt.Fprintf(&script, "CREATE TEMP VIEW %s AS SELECT * FROM main.%[1]s%s;", r.name, filter)
		}
	}
	runs, err := d.runsView(ctx, conn)
	if err != nil {
		return err
	}
	fmt.Fprintf(&script, "CREATE TEMP VIEW runs AS %s%s; PRAGMA query_only = 1", runs, filter)
	_, err = conn.ExecContext(ctx, script.String())
	return err
}

// runsView returns the view "runs" with what the locks tell: plain SQL must wait
// for a run's heartbeat to fade before it knows of a kill.
func (d *DB) runsView(ctx context.Context, conn *sql.Conn) (string, error) {
	running, err := column[int64](ctx, conn, `SELECT run_id FROM run_records WHERE status = 'running'`)
	if err != nil || len(running) == 0 {
		return "SELECT * FROM main.runs", err
	}
	status := "CASE run_id"
	for _, id := range running {
		now := Interrupted
		if d.isLive(id) {
			now = Running
		}
		status += fmt.Sprintf(" WHEN %d THEN '%s'", id, now)
	}
	columns, err := column[string](ctx, conn, `SELECT iif(name = 'status', ?, name) FROM pragma_table_info('runs')`, status+" ELSE status END AS status")
	return "SELECT " + strings.Join(columns, ", ") + " FROM main.runs", err
}

func (d *DB) explainQuery(err error) error {
	switch c := code(err); {
	case err == nil:
		return nil
	case c == sqlite3.SQLITE_READONLY, strings.Contains(err.Error(), "too many attached databases"):
		return badinput.Errorf("SQL here is read-only: it cannot change %s, nor open or make another file", d.name)
	case c == sqlite3.SQLITE_ERROR, c == sqlite3.SQLITE_TOOBIG, c == sqlite3.SQLITE_MISMATCH, strings.HasPrefix(err.Error(), "missing "):
		return badinput.Errorf("%s", strings.TrimSuffix(strings.Replace(err.Error(), "SQL logic error", "SQL", 1), " (1)"))
	}
	return d.explainRead(err)
}

// explainRead is explain for work that writes nothing but temporary files.
func (d *DB) explainRead(err error) error {
	if c := code(err); (c == sqlite3.SQLITE_FULL || c == sqlite3.SQLITE_IOERR) && d.blameLocks(err) == nil {
		return fmt.Errorf("cannot read %s, or the folder for temporary files is full (%w)", d.name, err)
	}
	return d.explain(err)
}
