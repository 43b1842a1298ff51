package checks

import (
	"fmt"
	"math"

	"abcdb/sampler/record"
)

// Replicas is the check fit for a model with a likelihood. At each weighted draw it
// compares the log likelihood of the data with that of data simulated there, which
// is NaN if there were none. Its value is the two-sided posterior predictive p-value.
func Replicas(weights, observed, replicas []float64) []record.Check {
	const level = 0.01
	var total, below, above float64
	for i, w := range weights {
		if math.IsNaN(replicas[i]) {
			continue
		}
		// Rounding must not break the ties of discrete data.
		slack := 1e-9 * math.Abs(observed[i])
		if total += w; replicas[i] <= observed[i]+slack {
			below += w
		}
		if replicas[i] >= observed[i]-slack {
			above += w
		}
	}
	if total == 0 {
		return nil
	}
	p := min(2*min(below, above)/total, 1)
	c := record.Check{Name: "fit", Value: p, Passed: p >= level}
	switch {
	case c.Passed:
	case below < above:
		c.Message = fmt.Sprintf("The fitted model could hardly have made these data: they stray further from it than its noise allows (p = %.2g), "+
			"so the posterior is likely too narrow or off. Change the model or allow more noise; \"abcdb report\" shows where it misses.", p)
	default:
		c.Message = fmt.Sprintf("The fitted model could hardly have made these data: they lie closer to it than its noise allows (p = %.2g), "+
			"so the posterior is likely too wide. Give less noise, or make its size a parameter.", p)
	}
	return []record.Check{c}
}
