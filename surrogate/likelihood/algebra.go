package likelihood

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"abcdb/internal/base/numeric"
)

// factorise raises the diagonal of a by the given share, and by more until a
// has a Cholesky factor.
func factorise(a *mat.SymDense, share float64) *mat.Cholesky {
	var c mat.Cholesky
	for ; ; share *= 100 {
		for k := range a.SymmetricDim() {
			a.SetSym(k, k, a.At(k, k)*(1+share)+1e-300)
		}
		if c.Factorize(a) || share > 1e6 {
			return &c
		}
	}
}

// A basis is a set of orthonormal vectors.
type basis [][]float64

// remove takes out of v what b spans.
func (b basis) remove(v []float64) {
	for _, q := range b {
		floats.AddScaled(v, -floats.Dot(q, v), q)
	}
}

// add extends b by v, which it keeps and changes, unless b spans v already.
func (b *basis) add(v []float64) bool {
	before := floats.Norm(v, 2)
	b.remove(v)
	b.remove(v) // twice is enough (Kahan)
	after := floats.Norm(v, 2)
	if !(after > 1e-6*before) {
		return false
	}
	floats.Scale(1/after, v)
	*b = append(*b, v)
	return true
}

// linearIn spans the linear functions of the points. Its first vector is constant.
func linearIn(points [][]float64) (b basis) {
	b.add(slices.Repeat([]float64{1}, len(points)))
	for k := range points[0] {
		v := numeric.Column(points, k)
		floats.AddConst(-v[0], v)
		b.add(v)
	}
	return b
}

// first is at most n elements of s.
func first[T any](s []T, n int) []T { return s[:min(n, len(s))] }

// independent says of each column whether it is more than a linear function of
// those before it, as a total is. Such a column has no density given them.
func independent(rows [][]float64) []bool {
	columns := make([][]float64, len(rows[0]))
	// Weighting the rows keeps a linear relation, and an outlier cannot feign one.
	weights := slices.Repeat([]float64{1}, len(rows))
	for k := range columns {
		columns[k] = numeric.Column(rows, k)
		centre, width := centreAndWidth(slices.Sorted(slices.Values(columns[k])))
		for i, x := range columns[k] {
			columns[k][i] = (x - centre) / width
			weights[i] = min(weights[i], 1/math.Abs(columns[k][i]))
		}
	}
	var b basis
	b.add(slices.Clone(weights))
	keep := make([]bool, len(columns))
	for k, v := range columns {
		floats.Mul(v, weights)
		// A column that is constant in these rows may vary in others.
		keep[k] = floats.Norm(v, 2) == 0 || b.add(v)
	}
	return keep
}

// centreAndWidth are the median and the interquartile range, or the whole range
// where that is 0, or else 1.
func centreAndWidth(sorted []float64) (centre, width float64) {
	n := len(sorted)
	for _, width := range []float64{sorted[3*n/4] - sorted[n/4], sorted[n-1] - sorted[0]} {
		if width > 0 {
			return sorted[n/2], width
		}
	}
	return sorted[n/2], 1
}
