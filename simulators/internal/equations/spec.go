// Package equations turns the equations of a problem file into a simulator.
package equations

import "abcdb/simulators/internal/experiment"

// A Definition gives a name an expression.
type Definition = experiment.Definition

// A Spec holds the keys of the model table. Zero values mean the defaults.
type Spec struct {
	Initial, ODE, Diffusion, Observe []Definition
	Reactions                        []string
	Solver                           string
	Step, RTol, ATol                 float64
	MaxSteps                         int
	T0                               *float64
}
