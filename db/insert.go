package db

import (
	"context"
	"database/sql/driver"
	"errors"
	"slices"
	"strings"

	"abcdb/sampler"
)

type preparedInsert interface {
	driver.Stmt
	driver.StmtExecContext
}

// insertLog takes records in the order of their ids, all of the given streams.
func (w *writeConn) insertLog(records []*sampler.Record, streams streamSet) error {
	b := binder{streams: streams}
	if err := w.conn.QueryRowContext(context.Background(), `SELECT coalesce(max(id), 0) FROM log`).Scan(&b.highest); err != nil {
		return err
	}
	return w.conn.Raw(func(raw any) error {
		for rows := range b.ahead(records) {
			statement, err := w.prepareInsert(raw.(driver.Conn), rows.shape)
			if err != nil {
				return err
			}
			if _, err := statement.ExecContext(context.Background(), rows.args); err != nil {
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
