// Package description says what a model is: its states, dynamics, events, noise
// and conditions. A problem file, an SBML file and a PEtab problem each give a
// [Model], and package simulators compiles it. docs/equations.md has the language
// of the expressions.
package description

import "time"

// A Kind says what runs a model.
type Kind string

// The kinds are part of the database format.
const (
	// Builtin is one of the paper's models.
	Builtin Kind = "builtin"
	// Command is another program.
	Command Kind = "command"
	// Equations are written out in the description.
	Equations Kind = "equations"
	// SBML is a model from such a file.
	SBML Kind = "sbml"
	// NoSimulator is for simulations that were made elsewhere.
	NoSimulator Kind = "none"
)

// A Model is the table [model] or [cheap] of a problem file, less the keys of the
// data, and with the conditions. Zero values mean the defaults.
//
// A field is all that declares a key. The tag toml names the key, kinds lists
// those that take it if not all do, and makes is the kind of a model that has it.
// A number must be above 0, unless it is a pointer.
//
// Runs store and digest a model as JSON. So the fields keep their order, and an
// unset one is left out.
type Model struct {
	Kind Kind `json:"kind"`

	// Builtin is "toy", "ode", "blowfly", "autoreg-d1", "autoreg-d2" or "autoreg-d3".
	Builtin string `json:"builtin,omitempty" toml:"builtin" makes:"builtin"`

	// Command is a program and its arguments. No shell reads it.
	Command []string `json:"command,omitempty" toml:"command" makes:"command" example:"[\"python3\", \"sim.py\"]"`
	// Protocol is "args" (the default), with one process for each simulation, or
	// "jsonl", with long-lived processes that exchange lines of JSON.
	Protocol string `json:"protocol,omitempty" toml:"protocol" kinds:"command"`
	// Timeout limits one simulation by a command.
	Timeout time.Duration `json:"timeout_ns,omitempty" toml:"timeout"`
	// Scripts records the files that the command names, so that a change is seen.
	Scripts []Script `json:"scripts,omitempty"`
	// Returns says what a command with no observed data answers with: "distance"
	// (the default) or "log_likelihood".
	Returns string `json:"returns,omitempty" toml:"returns" kinds:"command" oneof:"distance log_likelihood"`
	// Columns matches an answer's columns to the data's by "name" (the default)
	// or by "position".
	Columns string `json:"columns,omitempty" toml:"columns" kinds:"command" oneof:"name position"`
	// PrivateFolder runs each concurrent call in its own copy of Dir.
	PrivateFolder bool `json:"private_folder,omitempty" toml:"private_folder" kinds:"command"`
	// Dir is where the command runs. Empty means the current folder.
	Dir string `json:"-"`
	// Integers names the parameters that the command gets as whole numbers.
	Integers []string `json:"-"`

	// Noise says how data columns arise from the "value" that a command or a
	// built-in model gives.
	Noise []Definition `json:"noise,omitempty" toml:"noise" kinds:"builtin command"`
	// Constants are inputs that are not estimated.
	Constants []Constant `json:"constants,omitempty" toml:"constants"`

	// Initial gives each state's value at T0.
	Initial []Definition `json:"initial,omitempty" toml:"initial" kinds:"equations sbml"`
	// ODE gives each state's rate of change.
	ODE []Definition `json:"ode,omitempty" toml:"ode" makes:"equations"`
	// Diffusion gives the coefficient of a state's noise, if it has one.
	Diffusion []Definition `json:"diffusion,omitempty" toml:"diffusion" kinds:"equations"`
	// Reactions, such as "S + I -> 2 I @ beta * S * I", replace ODE and Diffusion.
	Reactions []string `json:"reactions,omitempty" toml:"reactions" makes:"equations" example:"[\"I -> @ gamma * I\"]"`
	// Observe gives each data column from the states.
	Observe []Definition `json:"observe,omitempty" toml:"observe" kinds:"equations sbml"`
	// Events set states on the way.
	Events []Event `json:"events,omitempty" toml:"events" kinds:"equations sbml"`

	// SBML replaces ODE, Diffusion and Reactions. Parameters, constants, conditions
	// and Initial replace its values of the same ids.
	SBML *SBMLFile `json:"sbml,omitempty" toml:"sbml" makes:"sbml"`
	// Measurements, if any, cover every value that the data have. Observe is then
	// needed only for other times than the data's.
	Measurements []Measurement `json:"measurements,omitempty"`
	// Reassign lets SBML's parameters follow their initial assignments when a
	// [Period] changes the parameters in those, as in version 1 of PEtab.
	Reassign bool `json:"reassign,omitempty"`

	// Solver is "auto", "rk45", "stiff", "rk4", "euler", "gillespie" or "langevin",
	// or one of a built-in model's own. The default suits the equations.
	Solver string `json:"solver,omitempty" toml:"solver" kinds:"builtin equations sbml"`
	// Step is the longest step. By default it follows from the observed times.
	Step float64 `json:"step,omitempty" toml:"step" kinds:"builtin equations sbml"`
	// RTol is the relative tolerance of an adaptive solver.
	RTol float64 `json:"rtol,omitempty" toml:"rtol" kinds:"equations sbml"`
	// ATol is its absolute tolerance.
	ATol float64 `json:"atol,omitempty" toml:"atol" kinds:"equations sbml"`
	// MaxSteps bounds the steps or events of one simulation.
	MaxSteps int `json:"max_steps,omitempty" toml:"max_steps" kinds:"equations sbml"`
	// SolverVersion 1 is that of the runs in formats 1 and 2, which keeps ATol as it
	// is, lets states overshoot zero, and may step over a pulse. 0 means the latest, 2.
	SolverVersion int `json:"solver_version,omitempty" toml:"solver_version" kinds:"equations sbml"`
	// T0 is the time of the initial state. Nil means the earliest observation, or
	// 0 with SBML.
	T0 *float64 `json:"t0,omitempty" toml:"t0" kinds:"equations sbml"`

	// Conditions say what differs between the experiments of the data. A run stores
	// them apart, since [model] and [cheap] share them.
	Conditions []Condition `json:"-"`
}

// External reports whether the model is another program.
func (m Model) External() bool { return m.Kind == Command }

// Solved reports whether the model is equations, written or imported.
func (m Model) Solved() bool { return m.Kind == Equations || m.Kind == SBML }

// A Definition gives a name an expression.
type Definition struct {
	Name       string `json:"name"`
	Expression string `json:"expression"`
}

// A Constant gives a name a number.
type Constant struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
}

// An Event gives states new values, either When something turns true or At some times.
type Event struct {
	// When is a comparison. The event happens each time that it turns true.
	When string `json:"when,omitempty"`
	// At has an expression for each time.
	At []string `json:"at,omitempty"`
	// Delay puts the event off. It may be empty.
	Delay string `json:"delay,omitempty"`
	// Priority orders events whose When turns true at once. It may be empty.
	Priority string `json:"priority,omitempty"`
	// Set has the new values, which are all computed before any is set.
	Set []Definition `json:"set"`
}

// A Measurement says how one value of the data arises, where that differs from
// row to row.
type Measurement struct {
	// Cell is its place in the data's values.
	Cell int `json:"cell"`
	// Place names it in messages.
	Place string `json:"place"`
	// Expression is as in [Model.Observe].
	Expression string `json:"expression"`
}

// A Script is a file that a command names.
type Script struct {
	// Argument is its place in the command; 0 is the program.
	Argument int `json:"argument"`
	// Path is as the command has it.
	Path string `json:"path"`
	// SHA256 is that of its content, in hexadecimal.
	SHA256 string `json:"sha256"`
}
