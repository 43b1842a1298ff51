package db

import (
	"database/sql/driver"
	"iter"
	"math"
	"sync"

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

// boundRows are the values of one statement.
type boundRows struct {
	shape insertShape
	args  []driver.NamedValue
}

var spareRows = sync.Pool{New: func() any { return new(boundRows) }}

// A binder turns records into the values of statements.
type binder struct {
	streams streamSet
	// highest is the greatest id in the log, once the rows so far are in.
	highest sampler.ID
	rows    [rowsPerInsert]logRow
}

// ahead binds on a goroutine of its own while the caller inserts, since the one
// writer is what bounds a fast run.
func (b *binder) ahead(records []*sampler.Record) iter.Seq[*boundRows] {
	return func(yield func(*boundRows) bool) {
		const most = 32
		ready := make(chan *boundRows, most)
		go func() {
			defer close(ready)
			for len(records) > 0 {
				bound := b.bind(records)
				records = records[bound.shape.rows:]
				ready <- bound
			}
		}()
		wanted := true
		for bound := range ready { // to the end, so that the goroutine is done with the records
			wanted = wanted && yield(bound)
			spareRows.Put(bound)
		}
	}
}

// bind takes a statement's worth of the first records, or else one.
func (b *binder) bind(records []*sampler.Record) *boundRows {
	shape := insertShape{parameters: len(records[0].Theta), rows: 1, appends: true}
	if most := min(rowsPerInsert, valuesPerInsert/(len(logColumns)+shape.parameters)); len(records) >= most {
		shape.rows = max(most, 1)
	}
	records = records[:shape.rows]
	for i, r := range records {
		shape.columns |= b.rows[i].set(r, b.streams.find(r.ID.Stream()).Rule)
		shape.appends = shape.appends && r.ID == b.highest+1
		b.highest = max(b.highest, r.ID)
	}
	bound := spareRows.Get().(*boundRows)
	args := bound.args[:0]
	add := func(v driver.Value) { args = append(args, driver.NamedValue{Ordinal: len(args) + 1, Value: v}) }
	for i, r := range records {
		if !shape.appends {
			add(int64(r.ID))
		}
		for c, v := range &b.rows[i] {
			if shape.columns&(1<<c) != 0 {
				add(v)
			}
		}
		for _, v := range r.Theta {
			add(v)
		}
	}
	bound.shape, bound.args = shape, args
	return bound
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
