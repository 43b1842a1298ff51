package sampler

// Draws says what a method's draws are.
type Draws int

// The kinds of draws.
const (
	NoDraws     Draws = iota
	Chains            // states of Markov chains
	Particles         // a resampled population
	Weighted          // independent, with importance weights
	Independent       // independent, and of equal weight
)

// A Role is what the Gaussian process does in a method.
type Role int

// The roles.
const (
	NoSurrogate Role = iota
	Cuts             // it rejects early, and so can remove posterior mass
	Guides           // it saves simulations, and the method makes up for its errors
	Emulates         // it stands in for the simulator
)

// Traits say what a method needs, and what it gives.
type Traits struct {
	Draws     Draws
	Surrogate Role
	// NeedsTolerance marks the ABC methods. They compare by a distance, and may
	// begin with a pilot.
	NeedsTolerance bool
	// NeedsLikelihood asks for [Result.LogLikelihood], NeedsOutputs for outputs and
	// [Model.Observed], and NeedsCheap for [Model.Cheap].
	NeedsLikelihood, NeedsOutputs, NeedsCheap bool
	// Budget is the default of MaxSimulations. SpendsBudget says that spending it
	// is the method's target.
	Budget       int64
	SpendsBudget bool
	// Unscreened is the method that is the same but for the surrogate's cuts.
	Unscreened Method
	// Caveat warns that the draws may be off in a way that no diagnostic shows.
	Caveat string
}
