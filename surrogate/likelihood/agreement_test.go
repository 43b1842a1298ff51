package likelihood

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/weights"
	"abcdb/surrogate/internal/density"
)

// Networks that learned different noise stand for those that disagree.
func TestDisagreementIsTheTotalVariation(t *testing.T) {
	var l *Likelihood
	var networks density.Ensemble
	for _, sides := range []float64{0, 0.4} {
		k := known{n: 1000, simulate: func(theta float64, r *rand.Rand) []float64 {
			return []float64{theta + math.Copysign(sides, r.NormFloat64()) + r.NormFloat64()/20}
		}}
		var err error
		if l, err = Fit(t.Context(), k.simulations(), row(0), Quick, 1); err != nil {
			t.Fatal(err)
		}
		networks = append(networks, l.model.networks[0])
	}
	of := func(networks ...*density.Network) *Likelihood {
		return &Likelihood{region: l.region, model: model{networks, l.model.slopes}, used: l.used}
	}
	posterior := func(l *Likelihood) []float64 {
		logs := make([]float64, len(grid))
		l.Log(logs, grid)
		total := floats.LogSumExp(logs)
		return repeat(len(grid), func(i int) float64 { return math.Exp(logs[i] - total) })
	}
	both, want := posterior(of(networks...)), 0.0
	for _, n := range networks {
		want += floats.Distance(posterior(of(n)), both, 1) / 4
	}
	var draws [][]float64
	for _, i := range weights.Resample(both, 4000, 0.5) {
		draws = append(draws, grid[i])
	}
	if got := of(networks...).Disagreement(draws); math.Abs(got-want) > 0.01 || want < 0.25 {
		t.Errorf("it is %.3f from draws, and %.3f on a grid", got, want)
	}
	if got := of(networks[0], networks[0]).Disagreement(draws); got > 1e-6 {
		t.Errorf("a network disagrees with itself by %g", got)
	}
}
