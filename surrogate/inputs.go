package surrogate

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"abcdb/internal/base/numeric"
)

const (
	maxInputs = 1000
	// largestCoordinate stands for any place beyond the reach of the kernel.
	largestCoordinate = 1e50
	// smallestSpread is that below which an input counts as constant.
	smallestSpread = 1e-250
)

// An inputMap takes parameters to the coordinates in which the kernel has unit
// length: axes (x - centre).
type inputMap struct {
	centre []float64
	axes   [][]float64
}

// standardInputs gives each input mean 0 and variance 1, and drops the constant
// ones.
func standardInputs(x [][]float64) inputMap {
	size := len(x[0])
	m := inputMap{centre: make([]float64, size), axes: newRows(size, size)}
	for j := range size {
		values := numeric.Column(x, j)
		m.centre[j] = safeMean(values)
		if spread := safeSpread(values, m.centre[j]); spread > smallestSpread {
			m.axes[j][j] = 1 / spread
		}
	}
	return m
}

// around returns standardised inputs centred on the near points and scaled by
// their spread, along their principal axes if rotate is set.
func (m inputMap) around(near [][]float64, rotate bool) (inputMap, error) {
	size := m.size()
	near = thin(near, 2*tuningShare)
	centre, columns := make([]float64, size), make([][]float64, size)
	for j := range size {
		columns[j] = numeric.Column(near, j)
		centre[j] = safeMean(columns[j])
		for i, v := range columns[j] {
			columns[j][i] = v*m.axes[j][j] - centre[j]*m.axes[j][j]
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(shrunkCovariance(columns, rotate), true) {
		return inputMap{}, errors.New("surrogate: the points near the tolerance have no principal axes")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	axes := newRows(size, size)
	for i, variance := range eigen.Values(nil) {
		for j := range size {
			axes[i][j] = vectors.At(j, i) * m.axes[j][j] / math.Sqrt(max(variance, 1e-24))
		}
	}
	return inputMap{centre: centre, axes: axes}, nil
}

// shrunkCovariance is the covariance of centred columns, with the correlations
// shrunk the more, the fewer points there are for each column.
func shrunkCovariance(columns [][]float64, correlated bool) *mat.SymDense {
	size, n := len(columns), float64(len(columns[0]))
	trust := 0.0
	if correlated {
		trust = n / (n + float64(size))
	}
	covariance := mat.NewSymDense(size, nil)
	for i, a := range columns {
		variance := floats.Dot(a, a) / n
		if variance == 0 {
			variance = 1 // as for an integer of which only one value is near
		}
		covariance.SetSym(i, i, variance)
		for j, b := range columns[:i] {
			covariance.SetSym(i, j, trust*floats.Dot(a, b)/n)
		}
	}
	return covariance
}

func (m inputMap) size() int { return len(m.centre) }

// divided measures each coordinate in its own length.
func (m inputMap) divided(lengths []float64) inputMap {
	axes := newRows(m.size(), m.size())
	for i, axis := range m.axes {
		floats.ScaleTo(axes[i], 1/lengths[i], axis)
	}
	return inputMap{centre: m.centre, axes: axes}
}

func (m inputMap) appendMapped(u, x []float64) []float64 {
	if len(x) != len(m.centre) {
		panic(fmt.Sprintf("surrogate: a point of %d values for a model of %d", len(x), len(m.centre)))
	}
	for _, axis := range m.axes {
		sum := 0.0
		for j, v := range x {
			sum += axis[j] * (v - m.centre[j])
		}
		if !(math.Abs(sum) < largestCoordinate) {
			sum = largestCoordinate
		}
		u = append(u, sum)
	}
	return u
}

func (m inputMap) mapAll(ctx context.Context, x [][]float64) ([][]float64, error) {
	u := newRows(len(x), m.size())
	for i, point := range x {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		m.appendMapped(u[i][:0], point)
	}
	return u, nil
}

func newRows(n, size int) [][]float64 {
	return slices.AppendSeq(make([][]float64, 0, n), slices.Chunk(make([]float64, n*size), size))
}

// thin keeps at most n values, in their order. The choice is fixed but not
// regular: every third point of a Halton design lies in one third of the space.
func thin[T any](values []T, n int) []T {
	if len(values) <= n {
		return values
	}
	kept := rand.New(rand.NewPCG(1, 1)).Perm(len(values))[:n]
	slices.Sort(kept)
	return numeric.Pick(values, kept)
}
