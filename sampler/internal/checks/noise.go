package checks

import (
	"context"
	"slices"

	"abcdb/sampler/simulation"
)

// Twins is the number of parameter sets that are simulated with two seeds, to see the noise.
const Twins = 8

// IgnoresSeed takes pairs of outputs at the same parameters. A few counts can
// agree by chance, but hardly in every pair while the pairs differ.
func IgnoresSeed(pairs [][2][]float64) bool {
	var distinct [][]float64
	for _, pair := range pairs {
		switch {
		case pair[0] == nil && pair[1] == nil:
		case !slices.Equal(pair[0], pair[1]):
			return false
		case !slices.ContainsFunc(distinct, func(output []float64) bool { return slices.Equal(output, pair[0]) }):
			distinct = append(distinct, pair[0])
		}
	}
	return len(distinct) > Twins/2
}

// ReplayTwins simulates pairs at some of n parameter sets, which theta gives.
func ReplayTwins(ctx context.Context, replay simulation.Simulator, n int, theta func(int) ([]float64, error)) ([][2][]float64, error) {
	pairs := make([][2][]float64, min(Twins, n))
	for i := range pairs {
		at, err := theta(i * n / len(pairs))
		for seed := 0; seed < 2 && err == nil; seed++ {
			var result simulation.Result
			result, err = replay.Simulate(ctx, at, int32(1+2*i+seed))
			pairs[i][seed] = result.Output
		}
		if err != nil {
			return nil, err
		}
	}
	return pairs, nil
}
