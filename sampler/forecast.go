package sampler

import (
	"cmp"

	"abcdb/sampler/internal/pilot"
)

// A Forecast is what a run will spend, as far as its settings tell.
type Forecast struct {
	// Pilot is the least that the pilot takes. One that finds too little within the
	// tolerance goes on.
	Pilot int64
	// Simulations and Proposals include the pilot's.
	Simulations, Proposals int64
	// Bound says that the run may need fewer simulations, and Rough that they depend
	// on the posterior, so that it may need several times as many.
	Bound, Rough bool
}

// Forecast returns that of a valid problem with this distance, which may be nil.
func (p Problem) Forecast(distance Distance) Forecast {
	s, traits := p.Settings, p.Settings.Method.Traits()
	var f Forecast
	if traits.NeedsTolerance {
		goal := pilot.Calibrate
		if traits.Surrogate != NoSurrogate || traits.Draws == Chains && (s.Start == nil || s.Proposal == nil) {
			goal = pilot.Explore
		}
		_, f.Pilot = s.pilot(goal).Sizes(distance)
	}
	// The rough figures are those of the bundled and the benchmark problems.
	var sampling int64
	switch d := int64(len(p.Parameters)); {
	case traits.SpendsBudget:
		sampling = s.MaxSimulations
	case traits.NeedsLikelihood:
		sampling, f.Rough = 2*cmp.Or(s.ESS, DefaultESS)+600*d*d, true
	case traits.Draws == Chains:
		sampling, f.Bound = int64(s.Chains)*(s.Warmup+s.Iterations), true
	case traits.Draws == Particles && !s.hasTolerance() && s.MaxSimulations > 0:
		sampling, f.Bound = s.MaxSimulations, true
	case traits.Draws == Particles:
		sampling, f.Rough = 15*int64(s.Particles), true
	default:
		sampling = s.Iterations
	}
	f.Simulations, f.Proposals = f.Pilot+sampling, f.Pilot+sampling
	if traits.Surrogate == Emulates {
		f.Simulations, f.Bound = f.Pilot, false
	}
	if budget := s.MaxSimulations; budget > 0 && budget <= f.Simulations {
		f = Forecast{Pilot: f.Pilot, Simulations: budget, Proposals: budget, Bound: f.Bound || f.Rough}
	}
	return f
}
