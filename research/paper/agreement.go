package main

import (
	"math"

	"abcdb/internal/output/posterior"
)

// A gap is the largest difference between two distribution functions of one
// parameter, and the most that it should be.
type gap struct {
	parameter   int
	size, bound float64
}

// compareMarginals returns the largest gap, and whether every gap is within its
// bound. That is the allowance, since removing a share of the mass moves a
// distribution function by no more, plus the two-sample Kolmogorov-Smirnov limit
// for the effective sizes, at 5% over all parameters together.
func compareMarginals(first, second []posterior.Marginal, allowance float64) (largest gap, agree bool) {
	const level, percentiles = 0.05, 1000
	critical := math.Sqrt(math.Log(2*float64(len(first))/level) / 2)
	agree = true
	for i, f := range first {
		g := second[i]
		this := gap{parameter: i, bound: allowance + critical*math.Sqrt(1/f.ESS()+1/g.ESS())}
		for k := 1.0; k < percentiles; k++ {
			for _, x := range []float64{f.Quantile(k / percentiles), g.Quantile(k / percentiles)} {
				this.size = max(this.size, math.Abs(f.Below(x)-g.Below(x)))
			}
		}
		agree = agree && this.size <= this.bound
		if this.size >= largest.size {
			largest = this
		}
	}
	return largest, agree
}
