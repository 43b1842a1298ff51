package sampler

import (
	"math"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/prior"
)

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
	// Solvers is nil unless the model is equations, whose solver is then checked.
	Solvers Solvers
	// Observed is what [Learned] fits.
	Observed *Observed
	// Constraint, if not nil, is part of the prior.
	Constraint Constraint
	// Derived is nil unless [Problem.Derived] names some quantities.
	Derived Quantities
	// Warner, if not nil, hears at once of simulations that seem to hang.
	Warner Warner
}

// Solvers builds a model twice: as it is run, and with a far stricter solver. The calls
// of either are neither stored nor counted.
type Solvers interface {
	// Pair returns simulators that give the likelihood, or else outputs without noise.
	// It fails for a model that has no stricter solver.
	Pair(likelihood bool) (usual, strict Simulator, err error)
}

// A Warner passes a message on to the user, while a run goes on.
type Warner interface {
	Warn(message string)
}

// LogPrior returns the log density of natural values under the priors and a
// constraint, which may be nil. The mass that it leaves is estimated from draws.
func LogPrior(parameters []Parameter, c Constraint, theta []float64) float64 {
	space := spaceOf(parameters, c)
	sum := space.LogDensity(theta) - math.Log(space.Mass().Share)
	for i, p := range parameters {
		if p.Prior.LogScale() && !math.IsInf(sum, 0) {
			sum -= math.Log(theta[i])
		}
	}
	return sum
}

func spaceOf(parameters []Parameter, c Constraint) *prior.Space {
	priors := numeric.Map(parameters, func(p Parameter) prior.Prior { return p.Prior.marginal })
	return prior.NewSpace(priors, c)
}
