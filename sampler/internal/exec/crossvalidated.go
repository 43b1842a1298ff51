package exec

// A CrossValidatedDistance can score the simulations that it learns from as if
// they were new. By its own fit they would look closer to the data than they are.
type CrossValidatedDistance interface {
	LearnedDistance
	// LearnLeavingOut is Learn, and also returns each simulation's distance by a
	// fit that left it out.
	LearnLeavingOut(theta, outputs [][]float64) (learned []byte, distances []float64, err error)
}
