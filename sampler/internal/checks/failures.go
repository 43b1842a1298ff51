package checks

import (
	"fmt"

	"abcdb/sampler/record"
)

// Failures asks whether simulations fail near the posterior, given the share that do.
func Failures(share float64) record.Check {
	const negligible = 0.002
	c := record.Check{Name: "failures", Value: share, Passed: share <= negligible}
	if !c.Passed {
		c.Message = fmt.Sprintf("%.2g%% of the simulations near the posterior failed and count as impossible, so a part of the posterior may be cut off. "+
			"See where and why with: abcdb query failures", 100*share)
	}
	return c
}
