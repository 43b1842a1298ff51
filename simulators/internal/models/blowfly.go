package models

import (
	"fmt"
	"math/rand/v2"

	"abcdb/simulators/internal/solve"
)

// blowfly is May's delayed logistic equation x' = nu x (1 - x(t - tau) /
// (1000 P)), with x = x0 up to the first observation, and no observation error.
// A population that a long step takes below zero has died out.
func blowfly() Model {
	states := []string{"count"}
	return Model{
		Name:        "blowfly",
		Parameters:  []string{"x0", "nu", "P", "tau"},
		Columns:     states,
		Solvers:     []Solver{{Name: "euler", Step: 0.1}, {Name: "coarse", Step: 2, CoarseAfter: 40}},
		NotNegative: true,
		NewProcess: func(grid solve.Grid, random *rand.Rand) Process {
			var nu, capacity, tau float64
			history := solve.NewHistory([]int{0})
			solver := solve.NewEuler(solve.System{Names: states, History: history, Drift: func(t float64, x, dx []float64) {
				dx[0] = 0
				if x[0] > 0 {
					dx[0] = nu * x[0] * (1 - history.At(0, t-tau)/capacity)
				}
			}}, grid, random)
			return Process{solver, func(theta, x []float64) error {
				x[0], nu, capacity, tau = theta[0], theta[1], 1000*theta[2], theta[3]
				if !(tau >= 0) {
					return fmt.Errorf("the delay tau is %.6g; it must not be negative", tau)
				}
				return nil
			}}
		},
	}
}
