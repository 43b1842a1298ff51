package description

// A Request says what a simulator gives. The zero value asks for noisy data in
// the layout of the observed data.
type Request struct {
	// Likelihood adds the log likelihood of the observed data to each result.
	Likelihood bool
	// Noiseless asks for the values before the noise of observing them.
	Noiseless bool
	// Strict asks for a far more accurate solution than the model's own solver gives.
	// Only differential equations without noise have one.
	Strict bool
	// Times replace the data's rows: each condition gets a row at each of them.
	// The model starts when it does for the data.
	Times []float64
	// Show replaces the data's columns by expressions of the states.
	Show []string
}

// Reshaped reports whether the output's layout is not that of the data.
func (r Request) Reshaped() bool { return len(r.Times)+len(r.Show) > 0 }
