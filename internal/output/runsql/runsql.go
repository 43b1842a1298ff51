// Package runsql reads the rows of a query about one run into Go values.
package runsql

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"path"
	"strings"

	"abcdb"
	"abcdb/db"
	"abcdb/internal/base/numeric"
)

// All runs a statement that sees only the given run. It scans each row into a
// new T, through the pointers that fields returns.
func All[T any](ctx context.Context, d *db.DB, run int64, fields func(*T) []any, statement string, args ...any) (all []T, err error) {
	rows, err := d.Query(ctx, db.Query{SQL: statement, Args: args, Run: run, OnlyRun: true})
	if err != nil {
		return nil, err
	}
	defer func() { err = cmp.Or(err, rows.Close()) }()
	for rows.Next() {
		var row T
		if err := rows.Scan(fields(&row)...); err != nil {
			return nil, err
		}
		all = append(all, row)
	}
	return all, rows.Err()
}

// Column is [All] for a statement with one column.
func Column[T any](ctx context.Context, d *db.DB, run int64, statement string, args ...any) ([]T, error) {
	return All(ctx, d, run, func(value *T) []any { return []any{value} }, statement, args...)
}

// Value is [Column] for the first row. Without one it returns the zero T.
func Value[T any](ctx context.Context, d *db.DB, run int64, statement string, args ...any) (first T, err error) {
	all, err := Column[T](ctx, d, run, statement, args...)
	return append(all, first)[0], err
}

// ThetaColumns names the columns of the first n parameters.
func ThetaColumns(n int) string {
	return strings.Join(numeric.Generate(n, func(p int) string { return fmt.Sprint("theta_", p+1) }), ", ")
}

// WithTheta adds the targets of those columns to others.
func WithTheta(theta *[]float64, n int, targets ...any) []any {
	*theta = make([]float64, n)
	for p := range *theta {
		targets = append(targets, &(*theta)[p])
	}
	return targets
}

// Numbers is a target for a JSON array, such as an output. NULL gives nil.
type Numbers []float64

// Scan implements [database/sql.Scanner].
func (n *Numbers) Scan(value any) error {
	switch text := value.(type) {
	case nil:
		*n = nil
		return nil
	case string:
		return json.Unmarshal([]byte(text), n)
	}
	return fmt.Errorf("a %T is no array of numbers", value)
}

// Bundled returns the statements in queries/, by name.
func Bundled() map[string]string {
	statements := map[string]string{}
	paths, _ := fs.Glob(abcdb.Files, "queries/*.sql") // they are built in, so nothing can fail
	for _, file := range paths {
		content, _ := abcdb.Files.ReadFile(file)
		statements[strings.TrimSuffix(path.Base(file), ".sql")] = string(content)
	}
	return statements
}
