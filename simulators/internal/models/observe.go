package models

import "abcdb/simulators/internal/solve"

// observe writes the first states at each row's time.
func observe(output, path []float64, grid solve.Grid) {
	states, columns := len(path)/len(grid.Times), len(output)/len(grid.Rows)
	for row, at := range grid.Rows {
		for j := range columns {
			output[row*columns+j] = path[at*states+j]
		}
	}
}
