package solve

import (
	"slices"
	"sort"
)

// A History gives a delay equation the past of the state that was advanced last.
// Before the start, a state has its initial value.
type History struct {
	states []int
	*past
	ahead bool
}

type past struct {
	lags  []lag
	times []float64
}

// A lag is one place in the equations that looks back.
type lag struct {
	// values has one entry for each time, and bends one for each interval,
	// up to the last that is not straight.
	values []float64
	bends  []bend
	// interval is where the last value was found. The next is seldom far.
	interval int
}

// NewHistory returns a history with one lag for each of the given states, which
// may repeat.
func NewHistory(states []int) *History { return &History{states: states} }

// At returns the value that the state of the given lag had at time t.
func (h *History) At(index int, t float64) float64 {
	l, times := &h.lags[index], h.times
	if t < times[0] {
		return l.values[0]
	}
	last := len(times) - 1
	if t >= times[last] {
		h.ahead = h.ahead || t > times[last]
		return l.values[last]
	}
	i := min(l.interval, last-1)
	if t > times[i+1] {
		i++
	}
	if t < times[i] || t > times[i+1] {
		i, _ = slices.BinarySearch(times, t)
		i = max(i-1, 0)
	}
	l.interval = i
	// A jump is two points at one time, and the value there is the later one.
	if times[i] == times[i+1] {
		return l.values[i+1]
	}
	if i+2 <= last && times[i+2] == t {
		return l.values[i+2]
	}
	s := (t - times[i]) / (times[i+1] - times[i])
	if i >= len(l.bends) {
		return l.values[i] + s*(l.values[i+1]-l.values[i])
	}
	return l.bends[i].interpolate(l.values[i], l.values[i+1], s)
}

// Slope returns that state's rate of change just after the time t.
func (h *History) Slope(index int, t float64) float64 {
	i := sort.Search(len(h.times), func(i int) bool { return h.times[i] > t }) - 1
	if i < 0 || i == len(h.times)-1 {
		return 0
	}
	l, length := &h.lags[index], h.times[i+1]-h.times[i]
	var b bend
	if i < len(l.bends) {
		b = l.bends[i]
	}
	return b.slope(l.values[i], l.values[i+1], (t-h.times[i])/length) / length
}

// lookedAhead reports whether a value beyond the last time has been asked for
// since lookBack. Both take a nil history.
func (h *History) lookedAhead() bool { return h != nil && h.ahead }

func (h *History) lookBack() {
	if h != nil {
		h.ahead = false
	}
}

func (h *History) reset(t float64, x []float64) {
	h.times = h.times[:0]
	for i := range h.lags {
		l := &h.lags[i]
		l.values, l.bends, l.interval = l.values[:0], l.bends[:0], 0
	}
	h.addPoint(t, x)
}

func (h *History) addPoint(t float64, x []float64) {
	h.times = append(h.times, t)
	for i := range h.lags {
		l := &h.lags[i]
		l.values = append(l.values, x[h.states[i]])
	}
}

func (h *History) addStep(t float64, x []float64, bends []bend) {
	h.addPoint(t, x)
	for i := range h.lags {
		l := &h.lags[i]
		for len(l.bends) < len(h.times)-2 {
			l.bends = append(l.bends, bend{})
		}
		l.bends = append(l.bends, bends[h.states[i]])
	}
}

// addJump notes that the state has changed to x at the last time, t. It does
// nothing if h is nil.
func (h *History) addJump(t float64, x []float64) {
	if h == nil {
		return
	}
	if last := len(h.times) - 1; last == 0 || h.times[last-1] < t {
		h.addPoint(t, x)
	}
	for i := range h.lags {
		l := &h.lags[i]
		l.values[len(l.values)-1] = x[h.states[i]]
	}
}

func (h *History) dropStep() {
	h.times = h.times[:len(h.times)-1]
	for i := range h.lags {
		l := &h.lags[i]
		l.values, l.bends = l.values[:len(l.values)-1], l.bends[:len(l.bends)-1]
	}
}
