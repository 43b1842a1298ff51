package sampler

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
	budget := p.Settings.MaxSimulations
	f := Forecast{Simulations: budget}
	if forecast := p.Settings.Method.row().forecast; forecast != nil {
		f = forecast(p, distance)
	}
	if budget > 0 && budget <= f.Simulations {
		f = Forecast{Pilot: f.Pilot, Simulations: budget, Proposals: budget, Bound: f.Bound || f.Rough}
	}
	return f
}
