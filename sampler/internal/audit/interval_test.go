package audit

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestEqualWeightsGiveTheIntervalOfClopperAndPearson(t *testing.T) {
	const n, lost = 50, 7
	got := estimateLoss(slices.Repeat([]float64{3}, n), append(slices.Repeat([]float64{1}, lost), make([]float64, n-lost)...))
	lower, upper := distuv.Beta{Alpha: lost, Beta: n - lost + 1}.Quantile(0.025), distuv.Beta{Alpha: lost + 1, Beta: n - lost}.Quantile(0.975)
	if !(math.Abs(got.Lost-0.14)+math.Abs(got.Lower-lower)+math.Abs(got.Upper-upper) < 1e-9) {
		t.Errorf("got %+v, want 0.14 from %v to %v", got, lower, upper)
	}
}
