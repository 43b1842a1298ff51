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
	Events                           []Event
	// Imported, if not nil, replaces ODE, Diffusion and Reactions. With Reassign,
	// its parameters keep following their initial assignments when a period
	// changes the parameters in those.
	Imported Imported
	Reassign bool
	// Measurements, if any, replace Observe in the layout of the data.
	Measurements []experiment.Measurement
}

// An Event sets some states, either each time that When turns true, or At some
// times. All but Set may be empty.
type Event struct {
	When            string
	At              []string
	Delay, Priority string
	Set             []Definition
}
