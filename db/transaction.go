package db

import (
	"cmp"
	"database/sql"
)

// A transaction keeps its first error, and runs no statement after it.
type transaction struct {
	*writeConn
	err      error
	prepared map[string]*sql.Stmt
}

// fail makes the transaction roll back, unless err is nil.
func (t *transaction) fail(err error) { t.err = cmp.Or(t.err, err) }

// exec runs a statement, and returns the id of the last row that was inserted.
func (t *transaction) exec(statement string, args ...any) (id int64) {
	if t.err == nil && t.prepared[statement] == nil {
		t.prepared[statement], t.err = t.conn.PrepareContext(uninterrupted, statement)
	}
	if t.err != nil {
		return 0
	}
	result, err := t.prepared[statement].Exec(args...)
	if err == nil {
		id, err = result.LastInsertId()
	}
	t.fail(err)
	return id
}

// list returns the one column of a query within the transaction.
func list[T any](t *transaction, query string, args ...any) []T {
	values, err := column[T](uninterrupted, t.conn, query, args...)
	t.fail(err)
	return values
}

// finish commits, or else rolls back.
func (t *transaction) finish() error {
	for _, statement := range t.prepared {
		if statement != nil {
			t.fail(statement.Close())
		}
	}
	if t.err == nil {
		t.err = t.execute(`COMMIT`)
	}
	if t.err != nil {
		_ = t.execute(`ROLLBACK`) // after some errors SQLite has done so itself
	}
	return t.err
}
