// Package numeric has the few operations on numbers, and on slices of them, that
// every part of the program needs.
package numeric

import (
	"math"
	"slices"
)

// Finite reports whether v is neither NaN nor infinite.
func Finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

// FirstNotFinite returns the index of the first value that is not finite, or -1.
func FirstNotFinite(values []float64) int {
	return slices.IndexFunc(values, func(v float64) bool { return !Finite(v) })
}

// AllFinite reports whether every value is finite.
func AllFinite(values ...float64) bool { return FirstNotFinite(values) < 0 }

// SplitMix is one step of SplitMix64, which gives neighbouring seeds unrelated
// streams. Stored seeds and runs depend on it.
func SplitMix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Generate returns f(0), f(1), ..., f(n - 1).
func Generate[T any](n int, f func(i int) T) []T {
	made := make([]T, n)
	for i := range made {
		made[i] = f(i)
	}
	return made
}

// Indices returns 0, 1, ..., n - 1.
func Indices(n int) []int { return Generate(n, func(i int) int { return i }) }

// Pick returns the values at some indices. If there are no values, as in a column
// that a table lacks, it returns nil.
func Pick[T any](values []T, indices []int) []T {
	if len(values) == 0 {
		return nil
	}
	return Map(indices, func(at int) T { return values[at] })
}

// Column returns a copy of the j-th value of each row.
func Column(rows [][]float64, j int) []float64 {
	return Generate(len(rows), func(i int) float64 { return rows[i][j] })
}

// Map returns what f makes of each value, or nil if there are none.
func Map[T, U any](values []T, f func(T) U) []U {
	made := slices.Grow([]U(nil), len(values))
	for _, v := range values {
		made = append(made, f(v))
	}
	return made
}
