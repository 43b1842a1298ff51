package simulation

// A Distance compares an output with the observed data. It must be safe for
// concurrent use.
type Distance interface {
	// Size is the number of values in an output.
	Size() int
	// From returns the distance of a finite output with Size values.
	From(output []float64) float64
}

// A LearnedDistance is fitted to simulations from the prior before its first
// use.
type LearnedDistance interface {
	Distance
	// Draws is the number of prior simulations to learn from.
	Draws() int
	// Learn fits the distance to the simulations that succeeded, and returns
	// what it learned as JSON. Theta holds natural values.
	Learn(theta, outputs [][]float64) ([]byte, error)
	// Restore takes back what Learn returned, after which From gives the same
	// values bit for bit.
	Restore(learned []byte) error
}

// A CrossValidatedDistance can score the simulations that it learns from as if
// they were new. By its own fit they would look closer to the data than they are.
type CrossValidatedDistance interface {
	LearnedDistance
	// LearnLeavingOut is Learn, and also returns each simulation's distance by a
	// fit that left it out.
	LearnLeavingOut(theta, outputs [][]float64) (learned []byte, distances []float64, err error)
}
