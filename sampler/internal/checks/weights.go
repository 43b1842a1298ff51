// Package checks tests a run's result. A check that cannot be made gives no row.
package checks

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/sampler/record"
)

// Weights asks whether importance weights can be trusted, by the Pareto k of their
// tail (Vehtari and others, 2024). Remedy says what to type if they cannot.
func Weights(weights []float64, remedy string) []record.Check {
	const fewest, highest = 50, 0.7
	if len(weights) < fewest {
		return nil
	}
	k := paretoK(weights)
	c := record.Check{Name: "weights", Value: k, Passed: k < highest}
	if !c.Passed {
		c.Message = fmt.Sprintf("A few draws carry too much of the weight (Pareto k is %.2f, and should be below %g), "+
			"so the posterior may have tails or modes that these draws miss. %s", k, highest, remedy)
	}
	return []record.Check{c}
}

// paretoK fits a generalised Pareto distribution to the largest weights, by the
// method of Zhang and Stephens (2009), and returns its shape.
//
// The shape knows no scale, so a few weights of twice the usual would give nearly
// equal ones a heavy tail. The largest m of a true tail span a factor of about m^k,
// and so k is at most twice what their span implies.
func paretoK(weights []float64) float64 {
	sorted, n := slices.Sorted(slices.Values(weights)), float64(len(weights))
	size := int(math.Ceil(min(n/5, 3*math.Sqrt(n))))
	tail, threshold := sorted[len(sorted)-size:], sorted[len(sorted)-size-1]
	bySpan := 2 * math.Log(tail[size-1]/threshold) / math.Log(float64(size))
	floats.AddConst(-threshold, tail)
	quartile, largest, m := tail[int(float64(size)/4+0.5)-1], tail[size-1], float64(size)
	if quartile <= 1e-12*threshold {
		return bySpan / 2 // the weights tie, and have no shape
	}
	shape := func(theta float64) (k float64) {
		for _, x := range tail {
			k += math.Log1p(-theta*x) / m
		}
		return k
	}
	grid := 30 + int(math.Sqrt(m))
	thetas, logLikelihoods := make([]float64, grid), make([]float64, grid)
	for j := range thetas {
		thetas[j] = 1/largest + (1-math.Sqrt(float64(grid)/(float64(j)+0.5)))/3/quartile
		k := shape(thetas[j])
		logLikelihoods[j] = m * (math.Log(-thetas[j]/k) - k - 1)
	}
	theta, logSum := 0.0, floats.LogSumExp(logLikelihoods)
	for j := range thetas {
		theta += thetas[j] * math.Exp(logLikelihoods[j]-logSum)
	}
	// A weak prior pulls the estimate of a short tail towards 0.5.
	return min((m*shape(theta)+5)/(m+10), bySpan)
}
