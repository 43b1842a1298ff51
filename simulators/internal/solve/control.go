package solve

import "math"

// Control sets the accuracy and the limits of the adaptive solvers.
type Control struct {
	// The estimated error of each state in each step stays below
	// ATol + RTol |x|.
	RTol, ATol float64
	// Scale gives a factor for ATol in the current simulation.
	Scale   func() float64
	MaxStep float64
	// MaxSteps bounds the number of steps, rejected ones included.
	MaxSteps int
	Breaks   Breaks
	// KeepSigns refuses a step across zero where the equations do not lead across.
	KeepSigns bool
	// JumpTolerance is the least absolute tolerance of a step that can be no shorter.
	JumpTolerance float64
}

// stepFactor scales a step whose error was the given multiple of the tolerance.
func stepFactor(excess float64) float64 {
	const least, most, safety = 0.2, 10, 0.9
	if math.IsNaN(excess) {
		return least
	}
	return min(most, max(least, safety*math.Exp(-0.2*math.Log(excess))))
}
