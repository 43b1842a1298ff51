package solve

import (
	"errors"
	"math"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
)

// A Schedule says when a solution starts and when it is observed.
type Schedule struct {
	Start float64
	// Times are distinct, ascending and not before Start. For an adaptive solver
	// the last may be infinite, which stands for the steady state.
	Times []float64
	// Rows holds, for each row of the data, its index in Times.
	Rows []int
}

// NewSchedule takes the times of the data's rows, in any order and with
// repeats. With a nil start, the solution starts at the earliest of them.
func NewSchedule(times []float64, start *float64) (Schedule, error) {
	if len(times) == 0 {
		return Schedule{}, errors.New("the model needs observation times: set model.time to the column of the observed file that holds them")
	}
	for row, t := range times {
		if !numeric.Finite(t) {
			return Schedule{}, badinput.Errorf("%s: the time in row %d of the observed data is %v", badinput.Key("model.time"), row+1, t)
		}
	}
	s := Schedule{Times: slices.Compact(slices.Sorted(slices.Values(times))), Rows: make([]int, len(times))}
	for row, t := range times {
		s.Rows[row], _ = slices.BinarySearch(s.Times, t)
	}
	s.Start = s.Times[0]
	if start != nil {
		s.Start = *start
	}
	if s.Start > s.Times[0] {
		return Schedule{}, badinput.Errorf("%s: the data begin at time %v, before the model starts at %v", badinput.Key("model.time"), s.Times[0], s.Start)
	}
	if !numeric.Finite(s.Span()) {
		return Schedule{}, badinput.Errorf("%s: the times are too far apart", badinput.Key("model.time"))
	}
	return s, nil
}

// End is the last finite time, or the start.
func (s Schedule) End() float64 {
	for _, t := range slices.Backward(s.Times) {
		if numeric.Finite(t) {
			return t
		}
	}
	return s.Start
}

// Span is the length of time to solve for.
func (s Schedule) Span() float64 { return s.End() - s.Start }

// A Grid cuts the interval before each time of a schedule into equal steps, so
// that no observation is interpolated.
type Grid struct {
	Schedule
	steps []int
}

// NewGrid returns the grid with the fewest steps no longer than step. The
// limit bounds their number.
func NewGrid(s Schedule, step float64, limit int) (Grid, error) {
	// A gap of 0.3 holds three steps of 0.1, whichever way it was rounded.
	const rounding = 1e-9
	g := Grid{Schedule: s, steps: make([]int, len(s.Times))}
	from, total := s.Start, 0.0
	for i, to := range s.Times {
		if to > from {
			n := max(1, math.Ceil((to-from)/step*(1-rounding)))
			total += n
			if total > float64(limit) {
				return Grid{}, badinput.Errorf("%s: going from time %v to %v in steps of %v takes more than the limit of %d steps", badinput.Key("model.step"), s.Start, s.End(), step, limit)
			}
			g.steps[i] = int(n)
		}
		from = to
	}
	return g, nil
}

// pass returns the interval that a state crosses next, and counts it as passed.
func (g *Grid) pass(s *State) (from, to float64, steps int) {
	i := s.passed
	s.passed++
	if i == 0 {
		return g.Start, g.Times[0], g.steps[0]
	}
	return g.Times[i-1], g.Times[i], g.steps[i]
}

// CoarsenFrom makes one step of each interval that begins at t or later.
func (g *Grid) CoarsenFrom(t float64) {
	for i := 1; i < len(g.Times); i++ {
		if g.Times[i-1] >= t {
			g.steps[i] = 1
		}
	}
}
