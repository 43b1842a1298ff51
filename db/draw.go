package db

import (
	"strings"

	"abcdb/sampler"
)

// A Draw is one point of a posterior.
type Draw struct {
	// Chain and Iteration count from 1. Draws that form no chains all have
	// Chain 1, and are numbered in their order.
	Chain     int
	Iteration int64
	// Weight is relative, and 1 unless the method is weighted.
	Weight float64
	// State is the proposal_id that the draw came from. Repeats share it.
	State int64
	Theta []float64
	// Derived follows [sampler.Problem.Derived], with NaN for a missing value.
	Derived []float64
}

func newDraw(run RunInfo) Draw {
	return Draw{Theta: make([]float64, len(run.Problem.Parameters)), Derived: make([]float64, len(run.Problem.Derived))}
}

// valueColumns are a draw's parameters and derived quantities, in a query on "states".
func valueColumns(p sampler.Problem) string {
	columns := []string{thetaColumns(len(p.Parameters))}
	for i := range p.Derived {
		columns = append(columns, derivedColumn(i+1))
	}
	return strings.Join(columns, ", ")
}
