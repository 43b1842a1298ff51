package solve

// A system is stiff where an explicit method's steps are kept short by its
// stability and not by its error. So the test is the definition: when the steps
// crawl, the Rosenbrock method tries a far longer one at the same tolerance.
// The trial leaves no trace in the explicit method's numbers.
const (
	// crawl is how many more steps must lie ahead for a change to be worth it.
	crawl = 500
	// gain is how much longer than any recent step the trial is.
	gain = 5
	// The first trial comes after this many steps, and later ones ever more rarely.
	shortestWindow, longestWindow = 12, 400
)

// A stiffnessWatch looks at a window of accepted steps.
type stiffnessWatch struct {
	seen, trials int
	longest      float64
}

// watchStiffness is told the length h of the next step, and returns the length
// to use, which differs if the method has changed.
func (a *adaptive) watchStiffness(h float64) float64 {
	if a.implicit == nil || a.stiff {
		return h
	}
	w := &a.watch
	w.longest = max(w.longest, h)
	w.seen++
	if w.seen < min(shortestWindow+4*w.trials, longestWindow) {
		return h
	}
	longest := w.longest
	w.seen, w.longest = 0, 0
	trial := gain * longest
	if (a.end-a.t)/longest < float64(min(crawl, a.MaxSteps-a.steps)) || trial > a.longest || a.t+trial > a.stop {
		return h
	}
	w.trials++
	a.implicit.restart(a.t, a.x)
	if excess, _ := a.implicit.attempt(a.t, a.t+trial, a.x, true); !(excess <= 1) {
		return h
	}
	a.stiff = true
	return trial
}

// changeToStiff reports whether there was such a method to change to.
func (a *adaptive) changeToStiff() bool {
	if a.implicit == nil || a.stiff {
		return false
	}
	a.stiff = true
	a.implicit.restart(a.t, a.x)
	return true
}

// dashLength is for how many of the shortest steps after a jump a dash may last.
const dashLength = 1000

// dash follows a transient that is too fast for the last digit of the time. It
// stops the clock, and counts from zero. It leaves its result as an attempt does.
func (a *adaptive) dash(t, to float64) bool {
	if !a.stiff {
		return false
	}
	defer func(earliest, latest float64) { a.earliest, a.latest = earliest, latest }(a.earliest, a.latest)
	a.earliest = a.inside(t)
	a.latest, a.atol = a.earliest, a.floor
	y, length := a.between, to-t
	copy(y, a.x)
	const mostSteps = 1000
	for elapsed, h, steps := 0.0, length/dashLength, 0; elapsed < length; steps++ {
		end := min(elapsed+h, length)
		if steps == mostSteps || end == elapsed {
			return false
		}
		excess, _ := a.implicit.attempt(elapsed, end, y, false)
		h = (end - elapsed) * stepFactor(excess)
		if excess <= 1 {
			elapsed = end
			copy(y, a.next)
			a.implicit.accept()
		}
	}
	clear(a.bends)
	return true
}
