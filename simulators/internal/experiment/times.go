package experiment

import (
	"fmt"
	"math"
	"slices"

	"abcdb/simulators/internal/solve"
)

// Schedule returns that of a model that starts at the given time.
func (e *Experiment) Schedule(times []float64, start float64) (solve.Schedule, error) {
	if asked := e.design.Times; len(asked) > 0 && slices.Min(asked) < start {
		return solve.Schedule{}, fmt.Errorf("--times begin at %v, before the model starts at %v", slices.Min(asked), start)
	}
	return solve.NewSchedule(times, &start)
}

// TimeBefore is when the interval begins that ends at the first of the times
// that were asked for, so that its change is like the others. It is minus
// infinity where that interval begins at the start.
func (e *Experiment) TimeBefore() float64 {
	asked := slices.Compact(slices.Sorted(slices.Values(e.design.Times)))
	before := math.Inf(-1)
	if len(asked) > 1 {
		return asked[0] - (asked[1] - asked[0])
	}
	for _, t := range e.Observed {
		if len(asked) == 1 && t < asked[0] {
			before = max(before, t)
		}
	}
	return before
}
