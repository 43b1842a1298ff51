package tempering_test

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"abcdb/sampler/internal/prior/priortest"
	"abcdb/sampler/internal/tempering"
)

// Under a standard normal prior, the likelihood normal(2, 0.1) to the power p gives
// the precision 1 + 100 p.
func TestDrawsFollowThePowerOfTheLikelihood(t *testing.T) {
	const n = 4000
	for _, power := range []float64{0.5, 1} {
		target := tempering.Target{Space: priortest.Space(t, "normal(0, 1)", "normal(0, 1)"), Power: power, Random: 7}
		target.LogLikelihood = func(_ context.Context, theta [][]float64) (values []float64, _ error) {
			for _, at := range theta {
				values = append(values, -50*(at[0]-2)*(at[0]-2))
			}
			return values, nil
		}
		draws, err := target.Draw(t.Context(), 500, n, 0.03)
		if err != nil {
			t.Fatal(err)
		}
		distinct, scores := map[float64]bool{}, [2][]float64{}
		precision := 1 + 100*power
		for _, d := range draws {
			distinct[d.Theta[0]+d.Theta[1]] = true
			scores[0] = append(scores[0], (d.Theta[0]-200*power/precision)*math.Sqrt(precision))
			scores[1] = append(scores[1], d.Theta[1])
		}
		for j, z := range scores {
			// Four standard errors, for half as many independent draws.
			if mean, sd := stat.MeanStdDev(z, nil); math.Abs(mean) > 4/math.Sqrt(n/2) || math.Abs(sd-1) > 4/math.Sqrt(n) {
				t.Errorf("power %v, parameter %d: the scores have the mean %.3f and sd %.3f", power, j, mean, sd)
			}
		}
		if len(distinct) != n {
			t.Errorf("power %v: %d distinct draws", power, len(distinct))
		}
	}
}
