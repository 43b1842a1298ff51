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
func (a *adaptive) watchStiffness(t, h, stop, end float64, x []float64) float64 {
	if a.stiff == nil || a.current == a.stiff {
		return h
	}
	w := &a.watch
	w.longest = max(w.longest, h)
	if w.seen++; w.seen < min(shortestWindow+4*w.trials, longestWindow) {
		return h
	}
	longest := w.longest
	w.seen, w.longest = 0, 0
	trial := gain * longest
	if (end-t)/longest < float64(min(crawl, a.MaxSteps-a.steps)) || trial > a.longest || t+trial > stop {
		return h
	}
	w.trials++
	a.stiff.restart(t, x)
	if excess, _ := a.stiff.attempt(t, t+trial, x, true); !(excess <= 1) {
		return h
	}
	a.current = a.stiff
	return trial
}

// changeToStiff reports whether there was such a method to change to.
func (a *adaptive) changeToStiff(t float64, x []float64) bool {
	if a.stiff == nil || a.current == a.stiff {
		return false
	}
	a.current = a.stiff
	a.stiff.restart(t, x)
	return true
}
