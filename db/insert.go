package db

import (
	"context"
	"database/sql/driver"
	"errors"
	"math"
	"slices"
	"strings"

	"abcdb/sampler"
)

// Binding values is most of the cost of a row. So rows go in many to a
// statement, straight to the driver, without the columns that all of them lack.
const (
	rowsPerInsert = 64
	// valuesPerInsert keeps wide rows well below SQLite's limit on variables.
	valuesPerInsert = 2048
)

// logColumns are in the order of logRow.set, after id and before theta.
var logColumns = [...]string{
	"outcome", "back", "w", "bound", "factor", "h", "version", "weight", "seed", "status", "distance", "nanos",
	"log_likelihood", "replica", "acceptance",
}

// A columnSet has a bit for each of logColumns.
type columnSet uint16

type insertShape struct {
	columns          columnSet
	parameters, rows int
	// appends leaves the ids to SQLite, which numbers on from the highest. That
	// spares it a search for each row.
	appends bool
}

type preparedInsert interface {
	driver.Stmt
	driver.StmtExecContext
}

type logRow [len(logColumns)]driver.Value

// set fills the row, with nil for NULL, and returns the columns that have values.
func (row *logRow) set(r *sampler.Record, rule sampler.Rule) (present columnSet) {
	*row = logRow{
		integer(int64(r.Outcome), r.Outcome != sampler.NoOutcome), integer(int64(r.ID-r.From), r.From != 0),
		float(r.W), float(r.Bound), float(r.Factor), float(r.H), integer(int64(r.Version), r.Version != 0), float(r.Weight),
		integer(int64(r.Seed), r.Seed != 0), integer(int64(r.Status), r.Seed != 0), float(r.Distance), integer(int64(r.Elapsed), r.Seed != 0),
	}
	const logLikelihood, replica, acceptance = len(row) - 3, len(row) - 2, len(row) - 1
	if r.HasLogLikelihood {
		row[logLikelihood], row[replica] = float(r.LogLikelihood), float(r.Replica)
	}
	if rule == sampler.RuleExplicit {
		row[acceptance] = float(r.Acceptance)
	}
	for i, v := range row {
		if v != nil {
			present |= 1 << i
		}
	}
	return present
}

func integer(v int64, present bool) driver.Value {
	if !present {
		return nil
	}
	return v
}

func float(v float64) driver.Value {
	if math.IsNaN(v) {
		return nil
	}
	return v
}

// insertLog takes records in the order of their ids, all of the given streams.
func (w *writeConn) insertLog(records []*sampler.Record, streams streamSet) error {
	var highest sampler.ID
	if err := w.conn.QueryRowContext(context.Background(), `SELECT coalesce(max(id), 0) FROM log`).Scan(&highest); err != nil {
		return err
	}
	return w.conn.Raw(func(raw any) error {
		var (
			rows [rowsPerInsert]logRow
			args []driver.NamedValue
		)
		bind := func(v driver.Value) { args = append(args, driver.NamedValue{Ordinal: len(args) + 1, Value: v}) }
		for len(records) > 0 {
			shape := insertShape{parameters: len(records[0].Theta), rows: 1, appends: true}
			if most := min(rowsPerInsert, valuesPerInsert/(len(logColumns)+shape.parameters)); len(records) >= most {
				shape.rows = max(most, 1)
			}
			chunk := records[:shape.rows]
			records = records[shape.rows:]
			for i, r := range chunk {
				shape.columns |= rows[i].set(r, streams.find(r.ID.Stream()).Rule)
				shape.appends = shape.appends && r.ID == highest+1
				highest = max(highest, r.ID)
			}
			args = args[:0]
			for i, r := range chunk {
				if !shape.appends {
					bind(int64(r.ID))
				}
				for c, v := range &rows[i] {
					if shape.columns&(1<<c) != 0 {
						bind(v)
					}
				}
				for _, v := range r.Theta {
					bind(v)
				}
			}
			statement, err := w.prepareInsert(raw.(driver.Conn), shape)
			if err != nil {
				return err
			}
			if _, err := statement.ExecContext(context.Background(), args); err != nil {
				return err
			}
		}
		return nil
	})
}

func (w *writeConn) prepareInsert(conn driver.Conn, shape insertShape) (preparedInsert, error) {
	if statement, ok := w.inserts[shape]; ok {
		return statement, nil
	}
	var names []string
	if !shape.appends {
		names = append(names, "id")
	}
	for c, name := range logColumns {
		if shape.columns&(1<<c) != 0 {
			names = append(names, name)
		}
	}
	row := "(?" + strings.Repeat(",?", len(names)-1+shape.parameters) + ")"
	// OR FAIL spares SQLite a journal for each statement; we roll back anyway.
	statement, err := conn.Prepare("INSERT OR FAIL INTO log (" + strings.Join(append(names, thetaColumns(shape.parameters)), ", ") +
		") VALUES " + strings.Join(slices.Repeat([]string{row}, shape.rows), ","))
	if err != nil {
		return nil, err
	}
	w.inserts[shape] = statement.(preparedInsert)
	return w.inserts[shape], nil
}

func (w *writeConn) closeInserts() (err error) {
	for _, statement := range w.inserts {
		err = errors.Join(err, statement.Close())
	}
	return err
}

func (w *writeConn) insertDetails(records []*sampler.Record) error {
	hasDetails := func(r *sampler.Record) bool { return r.Message != "" || r.Output != nil || r.Worker != "" }
	if !slices.ContainsFunc(records, hasDetails) {
		return nil
	}
	return w.repeat(`INSERT INTO log_details VALUES (?, ?, ?, ?)`, len(records), func(i int) []any {
		r := records[i]
		if !hasDetails(r) {
			return nil
		}
		return []any{int64(r.ID), orNull(r.Message), orNull(outputJSON(r.Output)), orNull(r.Worker)}
	})
}

// repeat runs one statement n times, and skips the turns whose args are nil.
func (w *writeConn) repeat(statement string, n int, args func(i int) []any) error {
	if n == 0 {
		return nil
	}
	prepared, err := w.conn.PrepareContext(context.Background(), statement)
	if err != nil {
		return err
	}
	defer prepared.Close()
	for i := range n {
		if a := args(i); a != nil {
			if _, err := prepared.Exec(a...); err != nil {
				return err
			}
		}
	}
	return nil
}
