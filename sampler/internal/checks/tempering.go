package checks

import (
	"fmt"

	"abcdb/sampler/record"
)

// Tempering asks whether SMC kept hold of the posterior on its way. possible
// counts the prior draws that it began with: 20 miss a fifth of the possible
// parameters once in 100 times. shortfall counts the generations' worth of moves that
// it failed to make. lost is by how much its log evidence exceeds that of the final
// draws: an unbiased estimate is too high by more than 5 once in 150 times at most.
func Tempering(possible int64, shortfall, lost float64) record.Check {
	const fewestPossible, mostShortfall, mostLost = 20, 1, 5
	const advice = "Run again with other seeds, and trust only what they agree on, in the evidence too; narrower priors make the search easier."
	c := record.Check{Name: "tempering", Value: shortfall}
	switch {
	case possible < fewestPossible:
		c.Message = fmt.Sprintf("The data were possible at only %d of the draws from the prior, so these draws may miss other regions where they are. %s", possible, advice)
	case shortfall > mostShortfall:
		c.Message = "The search for the posterior got stuck on its way, so these draws may show only one of several modes, and not the best. " + advice
	case lost > mostLost:
		c.Message = fmt.Sprintf("The search saw more evidence than these draws hold (by %.0f in its logarithm), so they miss a part of the posterior. %s", lost, advice)
	default:
		c.Passed = true
	}
	return c
}
