package methods

import "abcdb/sampler/record"

// A Position says how far a run has come in its present phase.
type Position struct {
	Phase record.Phase
	// Done and Total count in Unit. Total is 0 if nobody knows it yet.
	Done, Total int64
	Unit        string
	// Generation is the generation or the round under way, or 0. Stage says the
	// same in words.
	Generation int
	Stage      string
	// Eff is NaN outside the phases in which proposals are screened.
	Eff float64
}

// A Run is what a method tells its position from. None of it takes reading the log.
type Run struct {
	Streams []record.Stream
	Done    bool
	Spent   int64
	// These are as in its settings, but Warmup and Iterations count for all chains.
	MaxSimulations, Training, Warmup, Iterations, ESS int64
	// Effective is the effective size of the listed draws.
	Effective func() (int64, error)
	// Rounds counts the stored fits, and those that the last one planned.
	Rounds func() (trained, planned int, err error)
}

// Latest returns the last stream of that phase and kind.
func (r Run) Latest(phase record.Phase, kind record.Kind) (latest record.Stream, found bool) {
	for _, s := range r.Streams {
		if s.Phase == phase && s.Kind == kind {
			latest, found = s, true
		}
	}
	return latest, found
}

// Spending is the position of a run that spends simulations, up to a total or 0.
func (r Run) Spending(total int64) Position {
	return Position{Phase: record.PhaseSample, Done: r.Spent, Total: total, Unit: "simulations"}
}
