package solve

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"abcdb/internal/base/numeric"
)

// largestCount is where float64 stops counting in ones.
const largestCount = 1 << 53

type gillespie struct {
	Network
	grid      Grid
	breaks    Breaks
	maxEvents int
	random    *rand.Rand

	// cumulative holds the running sums of the propensities.
	cumulative []float64
	work       int
}

// NewGillespie returns Gillespie's direct method. Initial amounts are rounded,
// and a reaction cannot happen while it lacks a reactant. Between two steps of
// the grid or breaks, the propensities see the time halfway, so the method is
// exact unless they depend on time in another way than by jumps at the breaks.
func NewGillespie(n Network, grid Grid, breaks Breaks, maxEvents int, random *rand.Rand) Solver {
	return &gillespie{Network: n, grid: grid, breaks: breaks, maxEvents: maxEvents, random: random, cumulative: make([]float64, len(n.Reactions))}
}

func (g *gillespie) NewState() *State { return newState(len(g.Names), nil, g.Jumps) }

func (g *gillespie) Start(s *State) error {
	s.show(nil, g.Jumps)
	s.passed, s.steps = 0, 0
	if err := g.round("the initial amount", s.X); err != nil || g.Jumps == nil {
		return err
	}
	g.Jumps.tick = g.grid.Start
	return g.fire(g.grid.Start, s)
}

func (g *gillespie) Advance(ctx context.Context, s *State) (err error) {
	s.show(nil, g.Jumps)
	from, to, n := g.grid.pass(s)
	for t, left := from, n-1; left >= 0; left-- {
		for end := to - (to-from)*float64(left)/float64(n); t < end; {
			t, err = g.react(ctx, t, g.Jumps.next(t, g.breaks.after(t, end), g.grid.End(), s.X), s)
			if err == nil && g.Jumps != nil {
				err = g.fire(t, s)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (g *gillespie) round(what string, x []float64) error {
	for i, v := range x[:len(x)-g.Held] {
		x[i] = math.Round(v)
		if x[i] < 0 || x[i] > largestCount {
			return fmt.Errorf("%s of %s is %.6g; it must lie between 0 and 2^53", what, g.Names[i], v)
		}
	}
	return nil
}

func (g *gillespie) fire(t float64, s *State) error {
	x := s.X
	s.steps++
	if s.steps > g.maxEvents+len(g.grid.Times) {
		return fmt.Errorf("the equations jump too often for the limit of %d events (model.max_steps): at t = %.6g of %.6g", g.maxEvents, t, g.grid.End())
	}
	if err := g.Jumps.fire(t, x, nil); err != nil {
		return err
	}
	err := g.round("after an event, the amount", x)
	g.Jumps.Watch.mark(t, x)
	return err
}

// react simulates until the time to, or until a trigger may have changed, and
// returns how far it got. Waiting times have no memory, so the one that
// overshoots can be dropped.
func (g *gillespie) react(ctx context.Context, from, to float64, s *State) (float64, error) {
	x, length, watches := s.X, to-from, g.Jumps.watches()
	halfway := from + length/2
	for elapsed := 0.0; ; {
		g.work++
		if g.work%contextPeriod == 0 && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		g.Rates(halfway, x, g.cumulative)
		total := 0.0
		for j, rate := range g.cumulative {
			if r := &g.Reactions[j]; r.possible(x) {
				total += rate
				if rate < 0 || !numeric.Finite(total) {
					return 0, fmt.Errorf("the rate of the reaction %q is %.6g at t = %.6g; it must be finite and not negative", r.Name, rate, from+elapsed)
				}
			}
			g.cumulative[j] = total
		}
		now := from + elapsed
		if total == 0 {
			elapsed = math.Inf(1)
		} else {
			elapsed += g.random.ExpFloat64() / total
		}
		if watches {
			if at, found := g.Jumps.Watch.firstChange(now, min(from+elapsed, to), 1, func(float64) []float64 { return x }); found {
				return at, nil
			}
		}
		if elapsed > length {
			return to, nil
		}
		s.steps++
		if s.steps > g.maxEvents {
			largest := slices.Index(x, slices.Max(x))
			return 0, fmt.Errorf("the population exploded, or reacts too often for the limit of %d events (model.max_steps): at t = %.6g of %.6g, %s is %.6g",
				g.maxEvents, from+elapsed, g.grid.End(), g.Names[largest], x[largest])
		}
		chosen, target := 0, g.random.Float64()*total
		for g.cumulative[chosen] <= target && g.cumulative[chosen] < total {
			chosen++
		}
		for _, change := range g.Reactions[chosen].Changes {
			x[change.Species] += change.Count
		}
		if watches && g.Jumps.Watch.changed(min(from+elapsed, to), x) {
			return min(from+elapsed, to), nil
		}
	}
}

func (r *Reaction) possible(x []float64) bool {
	for _, need := range r.Reactants {
		if x[need.Species] < need.Count {
			return false
		}
	}
	return true
}
