// Package tabular arranges and compares observed data and the outputs that match them.
package tabular

import (
	"math"
	"time"
)

// Date returns the moment some days after an origin, to the second.
func Date(origin time.Time, days float64) time.Time {
	return time.Unix(origin.Unix()+int64(math.Round(days*24*60*60)), 0).UTC()
}

// RecordsForAGap is the fewest simulations that a table of them must hold for each
// that never ended. With more gaps it favours the fast ones, and teaches a wrong likelihood.
const RecordsForAGap = 100
