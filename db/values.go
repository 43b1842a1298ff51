package db

import (
	"context"
	"database/sql"
	"fmt"
	"math"

	"abcdb/internal/base/numeric"
)

// A number reads NULL as NaN.
type number float64

func (n *number) Scan(value any) error {
	switch v := value.(type) {
	case nil:
		*n = number(math.NaN())
	case float64:
		*n = number(v)
	case int64:
		*n = number(v)
	default:
		return fmt.Errorf("found %T where a number belongs", value)
	}
	return nil
}

// whole returns a scan target that reads NULL as 0. For a named type,
// database/sql would go by way of text.
func whole[T ~int | ~int32 | ~int64 | ~uint8](target *T) sql.Scanner { return wholeNumber[T]{target} }

type wholeNumber[T ~int | ~int32 | ~int64 | ~uint8] struct{ target *T }

func (w wholeNumber[T]) Scan(value any) error {
	v, ok := value.(int64)
	*w.target = T(v)
	if !ok && value != nil || int64(*w.target) != v {
		return fmt.Errorf("found %v where a whole number of type %T belongs", value, *w.target)
	}
	return nil
}

// numbers returns scan targets for the values.
func numbers(values []float64) []any {
	return numeric.Generate(len(values), func(i int) any { return (*number)(&values[i]) })
}

// orNull writes a zero value as NULL.
func orNull[T comparable](value T) sql.Null[T] {
	var zero T
	return sql.Null[T]{V: value, Valid: value != zero}
}

// finiteOrNull writes NaN and infinities as NULL.
func finiteOrNull(value float64) sql.NullFloat64 {
	return sql.NullFloat64{Float64: value, Valid: numeric.Finite(value)}
}

type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// each calls visit for every row, until it returns an error.
func each(ctx context.Context, q querier, visit func(*sql.Rows) error, query string, args ...any) error {
	rows, err := q.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := visit(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

func collect[T any](ctx context.Context, q querier, scan func(*sql.Rows) (T, error), query string, args ...any) (all []T, err error) {
	err = each(ctx, q, func(rows *sql.Rows) error {
		item, err := scan(rows)
		all = append(all, item)
		return err
	}, query, args...)
	return all, err
}

func column[T any](ctx context.Context, q querier, query string, args ...any) ([]T, error) {
	return collect(ctx, q, func(rows *sql.Rows) (value T, err error) { err = rows.Scan(&value); return value, err }, query, args...)
}
