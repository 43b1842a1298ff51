package solve

import (
	"fmt"
	"math"
	"slices"
)

// A firing is an event that has been triggered, and waits for its time.
type firing struct {
	event  int
	due    float64
	values []float64
}

// readTriggers queues the events whose triggers have turned true, and cancels
// those whose triggers have turned false.
func (j *Jumps) readTriggers(t float64, x []float64) error {
	j.Triggers(t, x, j.holds)
	for i, holds := range j.holds {
		e, held := &j.Events[i], j.held[i] != 0
		switch {
		case math.IsNaN(holds):
			return fmt.Errorf("the trigger of %s is undefined at t = %.6g", e.Name, t)
		case holds == 0 && held && e.Cancellable:
			j.queue = slices.DeleteFunc(j.queue, func(f firing) bool { return f.event == i })
		case holds != 0 && e.Forbidden:
			return fmt.Errorf("%s is broken at t = %.6g", e.Name, t)
		case holds != 0 && !held:
			delay := j.value(e.Delay, t, x)
			if !(delay >= 0) {
				return fmt.Errorf("the delay of %s is %.6g at t = %.6g; it must not be negative", e.Name, delay, t)
			}
			f := firing{event: i, due: t + delay}
			if !e.Late {
				f.values = e.compute(t, x)
			}
			j.queue = append(j.queue, f)
			if len(j.queue) > maxAtOnce {
				return j.endless(e, t)
			}
		}
	}
	copy(j.held, j.holds)
	return nil
}

func (j *Jumps) value(f Func, t float64, x []float64) float64 {
	if f == nil {
		return 0
	}
	f(t, x, j.scalar[:])
	return j.scalar[0]
}

// choose returns the firing that is next at t, or -1. The highest priority goes
// first, and chance decides a tie. Those without one follow, in their order.
func (j *Jumps) choose(t float64, x []float64) int {
	chosen, highest, ties := -1, math.Inf(-1), 0
	for i, f := range j.queue {
		if f.due > t {
			continue
		}
		if chosen < 0 {
			chosen = i
		}
		if of := j.Events[f.event].Priority; of != nil {
			switch priority := j.value(of, t, x); {
			case priority > highest || ties == 0:
				chosen, highest, ties = i, priority, 1
			case priority == highest:
				ties++
				if j.Random.IntN(ties) == 0 {
					chosen = i
				}
			}
		}
	}
	return chosen
}

func (j *Jumps) endless(e *Event, t float64) error {
	return fmt.Errorf("events fire without end: at t = %.6g, %s passed the limit of %d firings, or of %d at once", t, e.Name, maxFirings, maxAtOnce)
}

func (a *Assignment) compute(t float64, x []float64) []float64 {
	values := make([]float64, a.Count)
	a.Values(t, x, values)
	return values
}
