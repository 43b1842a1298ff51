package solve

import (
	"math"
	"slices"
)

// Signals are values that are constant between the moments at which something
// jumps: the outcome of a comparison, or the floor of a number.
type Signals struct {
	Count int
	Eval  Func

	marked, current []float64
}

// mark notes the values that changed compares with.
func (s *Signals) mark(t float64, x []float64) {
	if s.Count > 0 {
		s.marked = slices.Grow(s.marked[:0], s.Count)[:s.Count]
		s.Eval(t, x, s.marked)
	}
}

func (s *Signals) changed(t float64, x []float64) bool {
	s.current = slices.Grow(s.current[:0], s.Count)[:s.Count]
	s.Eval(t, x, s.current)
	return !slices.EqualFunc(s.marked, s.current, func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) })
}

// firstChange looks at some evenly spaced times in (from, to], and narrows the
// first change that it sees down to the very number at which it happens.
func (s *Signals) firstChange(from, to float64, samples int, state func(t float64) []float64) (at float64, found bool) {
	if s.Count == 0 {
		return to, false
	}
	before := from
	for left := samples - 1; left >= 0 && !found; left-- {
		at = to - (to-from)*float64(left)/float64(samples)
		found = at > from && s.changed(at, state(at))
		if !found {
			before = at
		}
	}
	if !found {
		return to, false
	}
	// Halving would take a thousand rounds to come this close to zero.
	if next := math.Nextafter(before, at); s.changed(next, state(next)) {
		return next, true
	}
	for {
		middle := before + (at-before)/2
		switch {
		case middle <= before || middle >= at:
			return at, true
		case s.changed(middle, state(middle)):
			at = middle
		default:
			before = middle
		}
	}
}
