package solve

// A bend is how far a step's interpolating quartic departs from its chord.
type bend [3]float64

// interpolate gives the value at the share s of a step.
func (b *bend) interpolate(from, to, s float64) float64 {
	return from + s*(to-from+(1-s)*(b[0]+s*(b[1]+(1-s)*b[2])))
}

// slope is the derivative of that value by s.
func (b *bend) slope(from, to, s float64) float64 {
	return to - from + (1-2*s)*(b[0]+s*(b[1]+(1-s)*b[2])) + s*(1-s)*(b[1]+(1-2*s)*b[2])
}

// shorten makes it the bend of the first share s of its step.
func (b *bend) shorten(s float64) {
	square, cube, fourth := (b[1]-b[0]+b[2])*s*s, -(b[1]+2*b[2])*s*s*s, b[2]*s*s*s*s
	*b = bend{-square - cube - fourth, -cube - 2*fourth, fourth}
}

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
