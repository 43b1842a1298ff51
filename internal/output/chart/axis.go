package chart

import (
	"math"
	"time"
)

// An Axis shows the values from Min to Max.
type Axis struct {
	Label    string
	Min, Max float64
	// Log needs a positive Min.
	Log bool
	// Whole puts ticks only at whole numbers. Bare leaves them out, and Quiet
	// only their labels.
	Whole, Bare, Quiet bool
	// Origin, if not zero, is the date from which the values count days.
	Origin time.Time
	// Names, if given, label the values 0, 1 and so on.
	Names []string
}

func (a Axis) scale(x float64) float64 {
	if a.Log {
		return math.Log(x)
	}
	return x
}

// Share returns how far along the axis x lies: 0 at Min, and 1 at Max.
func (a Axis) Share(x float64) float64 {
	return (a.scale(x) - a.scale(a.Min)) / (a.scale(a.Max) - a.scale(a.Min))
}

// At is the inverse of [Axis.Share].
func (a Axis) At(share float64) float64 {
	if a.Log {
		return math.Exp(math.Log(a.Min) + share*(math.Log(a.Max)-math.Log(a.Min)))
	}
	return a.Min + share*(a.Max-a.Min)
}

// Padded returns the axis with that share of its length added at both ends. An
// axis of no length gets some.
func (a Axis) Padded(share float64) Axis {
	if !(a.Min < a.Max) {
		room := math.Abs(a.Min) / 10
		if room == 0 || a.Whole {
			room = 1
		}
		a.Min, a.Max = a.Min-room, a.Min+room
	}
	a.Min, a.Max = a.At(-share), a.At(1+share)
	return a
}

type tick struct {
	value float64
	label string
}

// ticks returns at most that many, at round values.
func (a Axis) ticks(most int) []tick {
	switch {
	case a.Bare || !(a.Min < a.Max) || math.IsInf(a.Max-a.Min, 0):
		return nil
	case a.Names != nil:
		return a.nameTicks(most)
	case !a.Origin.IsZero():
		return a.dateTicks(most)
	case a.Log && a.Max > 8*a.Min:
		return a.logTicks(most)
	}
	step := roundAbove((a.Max - a.Min) / float64(most))
	if a.Whole {
		step = max(step, 1)
	}
	var ticks []tick
	const rounding = 1e-9 // keeps a tick at the very end
	first, largest := math.Ceil(a.Min/step-rounding), max(math.Abs(a.Min), math.Abs(a.Max))
	for k := 0; k <= most && first+float64(k) <= a.Max/step+rounding; k++ {
		value := (first + float64(k)) * step
		ticks = append(ticks, tick{value, format(value, step, largest)})
	}
	return ticks
}

func (a Axis) logTicks(most int) (ticks []tick) {
	first, last := int(math.Floor(math.Log10(a.Min))), int(math.Ceil(math.Log10(a.Max)))
	multiples, decades := []float64{1}, math.Log10(a.Max)-math.Log10(a.Min)
	switch {
	case 3*decades <= float64(most):
		multiples = []float64{1, 2, 5}
	case 2*decades <= float64(most):
		multiples = []float64{1, 3}
	}
	for power := first; power <= last; power += int(math.Ceil(decades / float64(most))) {
		for _, m := range multiples {
			if value := m * math.Pow10(power); a.Min <= value && value <= a.Max {
				ticks = append(ticks, tick{value, Number(value, value)})
			}
		}
	}
	return ticks
}

// nameTicks has every name, or as many of them as there is room for.
func (a Axis) nameTicks(most int) (ticks []tick) {
	for k := 0; k < len(a.Names); k += (len(a.Names) + most - 1) / most {
		ticks = append(ticks, tick{float64(k), fit(a.Names[k], 100)})
	}
	return ticks
}
