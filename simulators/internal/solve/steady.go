package solve

import (
	"context"
	"fmt"
	"math"
)

// A state is steady if it stays within a few tolerances while the time grows
// tenfold. Unlike a bound on the rates, that does not depend on the unit of
// time, and it is not met by a slow drift. Long steps make it cheap.
const (
	steadyTolerances                = 10
	shortestHorizon, longestHorizon = 1e5, 1e15
)

// equilibrate goes on from the end of the schedule until the state is steady.
func (a *adaptive) equilibrate(ctx context.Context) error {
	x, before, start := a.x, make([]float64, len(a.x)), a.t
	a.longest = math.Inf(1)
	a.changeToStiff()
	for horizon := 1.0; ; horizon *= 10 {
		t := start + horizon*max(1, math.Abs(start))
		copy(before, x)
		a.aim(t)
		if _, err := a.reach(ctx, math.Inf(1)); err != nil {
			return fmt.Errorf("no steady state was found: %w", err)
		}
		moving, farthest := 0, 0.0
		for i, v := range x {
			if moved := math.Abs(v-before[i]) / (a.floor + a.RTol*math.Abs(v)); moved > farthest {
				moving, farthest = i, moved
			}
		}
		switch {
		case horizon >= shortestHorizon && farthest <= steadyTolerances && !a.Jumps.waits():
			return nil
		case horizon < longestHorizon:
		case farthest <= steadyTolerances:
			return fmt.Errorf("no steady state was found: an event still waits at t = %.6g", t)
		default:
			return fmt.Errorf("no steady state was found: %s still changes at t = %.6g, where it is %.6g", a.Names[moving], t, x[moving])
		}
	}
}
