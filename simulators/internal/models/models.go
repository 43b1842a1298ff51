// Package models holds the models of Cao, Wang and Zhou's paper on early
// rejection. Stored seeds depend on the order in which they draw random numbers.
package models

import (
	"context"
	"math/rand/v2"

	"abcdb/simulators/internal/solve"
)

// A Model describes one of the built-in models.
type Model struct {
	Name                string
	Parameters, Columns []string
	// Solvers lists the methods on offer, the default first. A model that does
	// not run in time has none.
	Solvers []Solver
	// Start is the time of the initial state. Nil means the first observation.
	Start *float64
	// Errors has one for each column, or none if they are measured exactly.
	Errors []Error
	// Random tells that the model is random even before those errors.
	Random bool
	// New returns an instance for one caller at a time.
	New func(grid solve.Grid, random *rand.Rand) Run
}

// An Error of measurement is normal. Its sd is the named parameter, or else SD.
type Error struct {
	SD        float64
	Parameter string
}

// A Solver is a method that a model offers, with its default step.
type Solver struct {
	Name string
	Step float64
	// CoarseAfter, if positive, is the time since the start after which each
	// step reaches the next observation.
	CoarseAfter float64
}

// A Run simulates once, with no errors of measurement. Theta is in the order of
// the model's Parameters, and each row of the output in that of its Columns.
type Run func(ctx context.Context, theta, output []float64) error

// All returns the built-in models.
func All() []Model {
	return []Model{toy(), ode(), blowfly(), autoregD1(), autoregD2(), autoregD3()}
}
