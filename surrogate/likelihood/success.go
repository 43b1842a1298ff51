package likelihood

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"abcdb/surrogate/internal/density"
)

// The chance of success is learned as the density of one output, which is 1 for
// a success and -1 for a failure, with a little noise.
const outcomeNoise = 0.2

// learnSuccess returns no networks if there are too few failures to learn from.
func learnSuccess(ctx context.Context, s Simulations, region Region, r *rand.Rand) (density.Ensemble, error) {
	d, failures := len(region.Centre), 0
	examples := make([]float32, len(s.Theta)*(d+1))
	for place, i := range r.Perm(len(s.Theta)) {
		example, outcome := examples[place*(d+1):], 1.0
		if s.Outputs[i] == nil {
			outcome = -1
			failures++
		}
		for k := range d {
			example[k] = float32(max(-10, min(region.coordinate(k, s.Theta[i]), 10)))
		}
		example[d] = float32(outcome + outcomeNoise*r.NormFloat64())
	}
	if failures < 3 {
		return nil, nil
	}
	networks := make(density.Ensemble, quickNetworks)
	held := min(2000, len(s.Theta)/5) * (d + 1)
	seed := r.Uint64()
	return networks, inParallel(len(networks), func(i int) (err error) {
		networks[i], _, err = density.Train(ctx, density.Shape{Context: d, Outputs: 1, Units: narrow / 2}, density.Training{
			Examples: slices.Concat(examples[:i*held], examples[(i+1)*held:]), HeldOut: examples[i*held : (i+1)*held],
			Steps: quickSteps, Batches: 1, Seed: seed + uint64(i),
		})
		return err
	})
}

// addSuccess adds the log chance of success at each of the whitened points.
func addSuccess(out []float64, networks density.Ensemble, points []float32) {
	var examples []float32
	for u := range slices.Chunk(points, networks[0].Context) {
		examples = append(append(examples, u...), 1)
		examples = append(append(examples, u...), -1)
	}
	densities := networks.Evaluator().LogDensities(nil, examples)
	for i := range out {
		odds := densities[2*i+1] - densities[2*i]
		out[i] -= max(odds, 0) + math.Log1p(math.Exp(-math.Abs(odds)))
	}
}
