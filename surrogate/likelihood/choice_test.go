package likelihood

import (
	"math/rand/v2"
	"testing"

	"abcdb/sampler/dataset"
)

// The mean of 20 rows has the variance 0.05. A shared effect of sd 0.25 more than
// doubles that, and rows that are taken one by one cannot know.
func TestRowsThatShareAnEffectAreOverconfident(t *testing.T) {
	if testing.Short() {
		t.Skip("it trains networks")
	}
	const simulations, held = 900, 300
	for shared, want := range map[float64]bool{0: false, 0.25: true} {
		s := known{n: simulations, simulate: func(theta float64, r *rand.Rand) []float64 {
			mean := theta + shared*r.NormFloat64()
			return repeat(20, func(int) float64 { return mean + r.NormFloat64() })
		}}.simulations()
		table := dataset.Table{Columns: []string{"y"}, Values: make([]float64, 20), Unordered: true}
		points := make([][]float32, simulations)
		for i, theta := range s.Theta {
			points[i] = []float32{float32(theta[0])}
		}
		c := newCandidate(newSample(s.Theta, s.Outputs, table).rowByRow(rand.New(rand.NewPCG(1, 1))), points, held, 1)
		quick, err := c.train(t.Context(), c.regimen(narrow, quickSteps), 0)
		if err != nil {
			t.Fatal(err)
		}
		if got := c.isOverconfident(c.model(quick), held); got != want {
			t.Errorf("with a shared sd of %v: %v", shared, got)
		}
	}
}
