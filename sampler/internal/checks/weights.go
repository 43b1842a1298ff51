// Package checks tests a run's result. A check that cannot be made gives no row.
package checks

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/sampler/internal/record"
)

// Weights asks whether importance weights can be trusted, by the Pareto k of their
// tail (Vehtari and others, 2024). Remedy says what to type if they cannot.
func Weights(weights []float64, remedy string) []record.Check {
	const fewest, highest = 50, 0.7
	if len(weights) < fewest {
		return nil
	}
	k := ParetoK(weights)
	c := record.Check{Name: "weights", Value: k, Passed: k < highest}
	if !c.Passed {
		c.Message = fmt.Sprintf("A few draws carry too much of the weight (Pareto k is %.2f, and should be below %g), "+
			"so the posterior may have tails or modes that these draws miss. %s", k, highest, remedy)
	}
	return []record.Check{c}
}

// ParetoK fits a generalised Pareto distribution to the largest weights, by the
// method of Zhang and Stephens (2009), and returns its shape.
func ParetoK(weights []float64) float64 {
	sorted, n := slices.Sorted(slices.Values(weights)), float64(len(weights))
	size := int(math.Ceil(min(n/5, 3*math.Sqrt(n))))
	tail := sorted[len(sorted)-size:]
	floats.AddConst(-sorted[len(sorted)-size-1], tail)
	quartile, largest, m := tail[int(float64(size)/4+0.5)-1], tail[size-1], float64(size)
	if quartile <= 1e-12*sorted[len(sorted)-size-1] {
		return 0 // the largest weights tie, so they have no tail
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
	return (m*shape(theta) + 5) / (m + 10)
}
