package equations

import (
	"context"
	"math"
	"slices"
)

// No absolute tolerance suits every unit, and a tiny one makes all tails dear. So a
// simulation begins with a guess, and is solved again if its observations need less.

// initialScale lowers atol for initial values in small units, such as moles. An imported
// model goes by their median, since tools write tiny numbers in place of zero.
func (s *simulation) initialScale() float64 {
	const small, smallest = 1e-6, 1e-30
	sizes := s.previous[:0]
	for _, v := range s.start[:len(s.start)-s.system.Held] {
		if v != 0 {
			sizes = append(sizes, math.Abs(v))
		}
	}
	slices.Sort(sizes)
	switch {
	case len(sizes) == 0:
	case s.method.scaled:
		return min(1, sizes[len(sizes)/2])
	case s.method.adapts && sizes[0] < small:
		return max(sizes[0], smallest)
	}
	return 1
}

// refine solves again, for as long as an error of the size of atol would show.
func (s *simulation) refine(ctx context.Context) error {
	const mostRounds, factor, visible = 5, 1e-8, 1e-4
	for round := 0; round < mostRounds && s.observer.Depends(s.loadNudged, visible); round++ {
		coarse := s.scale
		if s.scale *= factor; s.solve(ctx) != nil {
			// Rounding can make a tolerance too small to meet.
			s.scale = coarse
			return s.solve(ctx)
		}
	}
	return nil
}

// loadNudged is Load with atol added to each state that is small enough for atol to
// rule its error. If there is none, it does nothing and returns false.
func (s *simulation) loadNudged(i int) (nudged bool) {
	t, x, previous := s.row(i)
	atol := s.method.control.ATol * s.scale
	copy(s.x, x)
	for j, v := range x[:len(x)-s.system.Held] {
		if math.Abs(v)*s.method.control.RTol < atol && t != s.schedule.Start && s.leavesZero(j) {
			s.x[j], nudged = v+atol, true
		}
	}
	if nudged {
		s.machine.SetState(t, s.x)
		s.machine.SetPrevious(previous)
	}
	return nudged
}

func (s *simulation) leavesZero(state int) bool {
	s.findPeaks()
	return s.peaks[state] != 0 || s.path[len(s.path)-len(s.x)+state] != 0
}

// LoadMended implements [experiment.Path]. A state that has died away may come
// out of an adaptive solver as zero or below, and one that has levelled off may
// seem to turn back. Within the solver's error, either becomes a tiny amount of
// the right sign.
func (s *simulation) LoadMended(i int) (mended bool) {
	t, x, previous := s.row(i)
	rtol, atol := s.method.control.RTol, s.method.control.ATol*s.scale
	if atol == 0 || t == s.schedule.Start {
		return false
	}
	s.findPeaks()
	copy(s.x, x)
	copy(s.previous, previous)
	for j, v := range x {
		if v <= 0 && s.peaks[j] > 0 && -v <= 100*atol+rtol*s.peaks[j] {
			s.x[j], mended = atol, true
		}
		way := math.Copysign(1, v-s.path[j])
		if back := way * (previous[j] - v); v != s.path[j] && back >= 0 && back <= 100*atol+10*rtol*math.Abs(v) {
			s.previous[j], mended = s.x[j]-way*max(atol, 0x1p-50*math.Abs(v)), true
		}
	}
	if mended {
		s.machine.SetState(t, s.x)
		s.machine.SetPrevious(s.previous)
	}
	return mended
}

func (s *simulation) findPeaks() {
	if n := len(s.x); len(s.peaks) < n {
		s.peaks = append(s.peaks, s.path[:n]...)
		for i, v := range s.path {
			s.peaks[i%n] = max(s.peaks[i%n], v)
		}
	}
}
