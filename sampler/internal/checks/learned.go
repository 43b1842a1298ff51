package checks

import (
	"fmt"

	"abcdb/sampler/record"
)

// Support judges the number of simulations inside a learned posterior. Where
// there are few, the networks have guessed.
func Support(inside, parameters int, remedy string) record.Check {
	least := max(100, 20*parameters)
	c := record.Check{Name: "support", Value: float64(inside), Passed: inside >= least}
	if !c.Passed {
		c.Message = fmt.Sprintf("Only %d simulations lie inside this posterior, where %d are needed, so it may be far off. %s", inside, least, remedy)
	}
	return c
}

// Agreement judges the share of a learned posterior that depends on which network
// is asked. Posteriors that are nearly right give up to 0.17.
func Agreement(moved float64, remedy string) record.Check {
	c := record.Check{Name: "agreement", Value: moved, Passed: moved < 0.25}
	if !c.Passed {
		c.Message = fmt.Sprintf("The networks disagree on %.0f%% of this posterior, so its shape is partly guessed. %s", 100*moved, remedy)
	}
	return c
}

// LearnedFit judges the share of simulations near the posterior that look less
// likely than the observed data.
func LearnedFit(typicality float64, supported bool) record.Check {
	c := record.Check{Name: "fit", Value: typicality, Passed: typicality >= 0.005}
	switch {
	case c.Passed:
	case supported:
		c.Message = "The model hardly ever gives data like the observed, even at the fitted parameters, so this posterior may mislead. " +
			"To see where they differ: abcdb predict"
	default:
		c.Message = "No simulation so far looks like the observed data, so either the model cannot give them or more simulations are needed. " +
			"To see where they differ: abcdb predict"
	}
	return c
}
