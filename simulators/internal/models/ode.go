package models

import (
	"math/rand/v2"

	"abcdb/simulators/internal/solve"
)

// ode is x1' = 72 / (36 + x2) - theta1, x2' = theta2 x1 - 1 from (7, -10) at
// time 0, observed with normal errors of sd 1 and 3.
func ode() Model {
	states := []string{"x1", "x2"}
	return Model{
		Name:       "ode",
		Parameters: []string{"theta1", "theta2"},
		Columns:    states,
		Solvers:    []Solver{{Name: "rk4", Step: 0.25}},
		Start:      new(0.0),
		Errors:     []Error{{SD: 1}, {SD: 3}},
		NewProcess: func(grid solve.Grid, _ *rand.Rand) Process {
			var theta1, theta2 float64
			solver := solve.NewRK4(solve.System{Names: states, Drift: func(_ float64, x, dx []float64) {
				dx[0], dx[1] = 72/(36+x[1])-theta1, theta2*x[0]-1
			}}, grid)
			return Process{solver, func(theta, x []float64) error {
				theta1, theta2 = theta[0], theta[1]
				x[0], x[1] = 7, -10
				return nil
			}}
		},
	}
}
