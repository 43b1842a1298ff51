package sampler_test

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"abcdb/sampler"
)

func TestWidthAdvisesRefiningOnlyForANoisyModel(t *testing.T) {
	for sd, want := range map[float64]string{0: "The model has no noise", 0.1: "abcdb refine"} {
		for _, replays := range []bool{true, false} {
			x := newTrial(t, sampler.Rejection, nil, "theta", "normal(0, 1)")
			x.model = sampler.Model{
				Distance: firstValue{}, Observed: &sampler.Observed{Columns: []string{"a", "b"}, Values: []float64{1, 2.5}},
				Simulator: sampler.SimulatorFunc(func(_ context.Context, theta []float64, seed int32) ([]float64, error) {
					r := rand.New(rand.NewPCG(uint64(seed), 1))
					return []float64{theta[0] + sd*r.NormFloat64(), math.Sin(theta[0]) + sd*r.NormFloat64()}, nil
				}),
			}
			x.settings().Epsilon, x.settings().Iterations, x.settings().KeepOutputs = 100, 300, sampler.KeepAll
			if replays {
				x.model.Replay = x.model.Simulator
			}
			if c := x.finish().check("width"); c.Passed || !strings.Contains(c.Message, want) {
				t.Errorf("noise of sd %v, replays %v: got %+v, want a failure with %q", sd, replays, c, want)
			}
		}
	}
}
