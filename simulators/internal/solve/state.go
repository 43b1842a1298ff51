package solve

// A State is all that a solver needs to go on with one solution. It holds no
// random numbers and no scratch memory, so one solver can advance many in turn.
type State struct {
	// X holds the initial values before Start, and then those at the time that
	// the state has reached.
	X []float64
	// passed counts the schedule's times that it has reached. steps counts the
	// steps or reactions of a solver with a grid.
	passed, steps int
	// Each of these is nil unless the system or the solver needs it.
	past     *past
	agenda   *agenda
	progress *progress
}

func newState(n int, h *History, j *Jumps) *State {
	s := &State{X: make([]float64, n)}
	if h != nil {
		s.past = &past{lags: make([]lag, len(h.states))}
	}
	if j != nil {
		s.agenda = &agenda{held: make([]float64, len(j.Events)), marked: make([]float64, j.Watch.Count)}
	}
	return s
}

// show lets a system's history and jumps work on this state.
func (s *State) show(h *History, j *Jumps) {
	if h != nil {
		h.past = s.past
	}
	if j != nil {
		j.agenda, j.Watch.marked = s.agenda, s.agenda.marked
	}
}

// Set makes s a copy of another state of the same solver, in its own memory.
func (s *State) Set(from *State) {
	copy(s.X, from.X)
	s.passed, s.steps = from.passed, from.steps
	if p, q := s.past, from.past; p != nil {
		p.times = refill(p.times, q.times)
		for i, l := range q.lags {
			p.lags[i] = lag{refill(p.lags[i].values, l.values), refill(p.lags[i].bends, l.bends), l.interval}
		}
	}
	if a, b := s.agenda, from.agenda; a != nil {
		*a = agenda{refill(a.held, b.held), refill(a.marked, b.marked), refill(a.queue, b.queue), b.tally}
	}
	if p, q := s.progress, from.progress; p != nil {
		*p = progress{refill(p.x, q.x), refill(p.next, q.next), refill(p.slope, q.slope), refill(p.bends, q.bends), q.pace}
	}
}

func refill[T any](to, from []T) []T { return append(to[:0], from...) }
