package solve

// interpolate returns the state at the share s of the accepted step from x.
func (a *adaptive) interpolate(x []float64, s float64) []float64 {
	for i, from := range x {
		a.between[i] = a.bends[i].interpolate(from, a.next[i], s)
	}
	return a.between
}

// locate cuts an accepted step short where the first trigger may change.
func (a *adaptive) locate(t, to float64, x []float64) (end float64, triggered bool) {
	if !a.Jumps.watches() {
		return to, false
	}
	if a.History != nil {
		a.History.addStep(to, a.next, a.bends)
		defer a.History.dropStep()
	}
	state := func(at float64) []float64 {
		if at == to {
			return a.next
		}
		return a.interpolate(x, (at-t)/(to-t))
	}
	const samples = 4
	if end, triggered = a.Jumps.Watch.firstChange(t, to, samples, state); triggered {
		copy(a.next, state(end))
		for i := range a.bends {
			a.bends[i].shorten((end - t) / (to - t))
		}
	}
	return end, triggered
}

// finish records an accepted step, and moves x to its end. What is observed at
// the very time of an event sees its effect.
func (a *adaptive) finish(t, to float64, x []float64, stops bool) error {
	if a.History != nil {
		a.History.addStep(to, a.next, a.bends)
	}
	jumps := stops && a.Jumps != nil
	for len(a.times) > 0 && (a.times[0] < to || a.times[0] == to && !jumps) {
		a.record(a.times[0], a.interpolate(x, (a.times[0]-t)/(to-t)))
	}
	copy(x, a.next)
	a.current.accept()
	if !jumps {
		return nil
	}
	err := a.Jumps.fire(to, x, a.History)
	a.record(to, x)
	return err
}

// record adds x to the path, if t is the next time that is observed.
func (a *adaptive) record(t float64, x []float64) {
	if len(a.times) == 0 || a.times[0] != t {
		return
	}
	for i, v := range x {
		a.path[i] = a.tidy(v)
	}
	a.times, a.path = a.times[1:], a.path[len(x):]
}
