package sampler

import "abcdb/sampler/internal/prior"

// A Problem is what to infer and how. With a [Model] it fixes every draw.
type Problem struct {
	Parameters []Parameter
	Settings   Settings
	// Derived names the quantities that [Model.Derived] gives.
	Derived []string
}

// A Parameter is one unknown. Its name is an identifier.
type Parameter struct {
	Name  string
	Prior Prior
}

// A Model is the code that a run calls.
type Model struct {
	Simulator Simulator
	// Distance is nil if the simulator returns the distance itself.
	Distance Distance
	// Cheap is the first stage of [DAMCMC]. It gets the same seeds as Simulator.
	Cheap Simulator
	// Replay, if not nil, derives outputs again that were not kept. It is Simulator
	// where that is cheap and starts nothing. Its calls are neither stored nor counted.
	Replay Simulator
	// Observed is what [Learned] fits.
	Observed *Observed
	// Constraint, if not nil, is part of the prior.
	Constraint Constraint
	// Derived is nil unless [Problem.Derived] names some quantities.
	Derived Quantities
	// Warner, if not nil, hears at once of simulations that seem to hang.
	Warner Warner
}

// A Warner passes a message on to the user, while a run goes on.
type Warner interface {
	Warn(message string)
}

// A Method is a sampling algorithm.
type Method string

// Import is no method: its run holds simulations that were made elsewhere.
const Import Method = "import"

func spaceOf(parameters []Parameter, c Constraint) *prior.Space {
	priors := make([]Prior, len(parameters))
	for i, p := range parameters {
		priors[i] = p.Prior
	}
	return prior.NewSpace(priors, c)
}
