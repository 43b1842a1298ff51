package density

import (
	"slices"

	"abcdb/surrogate/internal/vector"
)

// batch is the number of examples that pass through a network together. A layer's
// values have a row for each unit and a column for each example.
const batch = 128

// A layer is a masked matrix of weights. Each row uses only its first columns,
// so the products skip the masked part.
type layer struct {
	reach           []int // how many columns each row uses
	columns, offset int
	tileReach       []int // the largest reach in each tile of rows
	firstRow        []int // the first row that uses each tile of columns
}

func newLayer(reach []int, columns, offset int) layer {
	l := layer{reach: reach, columns: columns, offset: offset}
	for rows := range slices.Chunk(reach, vector.TileRows) {
		l.tileReach = append(l.tileReach, slices.Max(rows))
	}
	for column := 0; column < columns; column += vector.TileRows {
		l.firstRow = append(l.firstRow, max(0, slices.IndexFunc(reach, func(n int) bool { return n > column })))
	}
	return l
}

func (l layer) at(row, column int) int { return l.offset + row*l.columns + column }

func dense(data []float32, columns int) vector.Matrix {
	return vector.Matrix{Data: data, Row: columns, Column: 1}
}

// forward sets out to W in.
func (l layer) forward(out, weights, in []float32) {
	w := dense(weights[l.offset:], l.columns)
	for tile, reach := range l.tileReach {
		row := tile * vector.TileRows
		vector.Tile(dense(out[row*batch:], batch), w.From(row, 0), dense(in, batch), reach, batch, false)
	}
}

// backward sets dIn to Wᵀ dOut, or adds that.
func (l layer) backward(dIn, weights, dOut []float32, add bool) {
	w := dense(weights[l.offset:], l.columns)
	for tile, row := range l.firstRow {
		column := tile * vector.TileRows
		vector.Tile(dense(dIn[column*batch:], batch), w.From(row, column).T(), dense(dOut[row*batch:], batch), len(l.reach)-row, batch, add)
	}
}

// gradient sets the layer's part of g to dOut inᵀ, or adds that. Some masked
// weights get a value too.
func (l layer) gradient(g, dOut, inTransposed []float32, add bool) {
	for tile, reach := range l.tileReach {
		row := tile * vector.TileRows
		vector.Tile(dense(g[l.at(row, 0):], l.columns), dense(dOut[row*batch:], batch), dense(inTransposed, l.columns),
			batch, roundUp(reach, vector.TileColumns), add)
	}
}

func roundUp(n, multiple int) int { return (n + multiple - 1) / multiple * multiple }
