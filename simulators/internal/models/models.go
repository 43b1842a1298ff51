// Package models holds the models of Cao, Wang and Zhou's paper on early
// rejection. Stored seeds depend on the order in which they draw random numbers.
package models

import (
	"context"
	"math"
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
	// NotNegative makes a state below zero read as zero.
	NotNegative bool
	// NewProcess returns an instance for one caller at a time. A model that does
	// not run in time has Draw in its place.
	NewProcess func(grid solve.Grid, random *rand.Rand) Process
	Draw       func(theta, output []float64, random *rand.Rand)
}

// A Process is a model that runs in time. Its first states are the columns.
type Process struct {
	solve.Solver
	// Begin gives the solver its parameters, and x the initial values.
	Begin func(theta, x []float64) error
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

// New returns an instance for one caller at a time.
func (m Model) New(grid solve.Grid, random *rand.Rand) Run {
	if m.Draw != nil {
		return func(_ context.Context, theta, output []float64) error {
			m.Draw(theta, output, random)
			return nil
		}
	}
	process := m.NewProcess(grid, random)
	state := process.NewState()
	states, columns := len(state.X), len(m.Columns)
	path := make([]float64, states*len(grid.Times))
	return func(ctx context.Context, theta, output []float64) error {
		if err := process.Begin(theta, state.X); err != nil {
			return err
		}
		if err := grid.Solve(ctx, process.Solver, state, path); err != nil {
			return err
		}
		for row, at := range grid.Rows {
			for j, v := range path[at*states:][:columns] {
				if m.NotNegative {
					v = max(v, 0)
				}
				output[row*columns+j] = v
			}
		}
		return nil
	}
}

// All returns the built-in models.
func All() []Model {
	return []Model{toy(), ode(), blowfly(), autoreg("autoreg-d1", 4), autoreg("autoreg-d2", 4, Error{SD: math.Sqrt(5)}), autoreg("autoreg-d3", 3, Error{Parameter: "sigma"})}
}
