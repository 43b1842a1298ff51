package proposal

import (
	"math"
	"testing"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior/priortest"
	"abcdb/sampler/record"
)

func TestMixtureFindsUnequalModesAlongOneParameter(t *testing.T) {
	r := exec.Address(1).Random()
	var c Cloud
	for i := range 1000 {
		c.Add([]float64{1e9 * r.NormFloat64(), 1e-13 * (r.NormFloat64() + 30*float64(1-min((i+7)%10, 1)))}, 1)
	}
	m := FitMixture(c, priortest.Space(t, "normal(0, 1e9)", "normal(0, 1e-12)"))
	if len(m.Components) != 2 || math.Abs(min(m.Components[0].Weight, m.Components[1].Weight)-0.1) > 0.03 || m.Within[1][1] > 1.2e-13 {
		t.Errorf("%+v", m)
	}
}

// The mean of prior over q is 1 only if draws and density agree.
func TestDefensiveMixtureDrawsFromItsDensity(t *testing.T) {
	s := priortest.Space(t, "lognormal(0, 1)", "integer(0, 3)")
	var identical Cloud
	identical.Add([]float64{0.5, 2}, 1)
	identical.Add([]float64{0.5, 2}, 1)
	c, p := NewDefensive(FitMixture(identical, s), s, 0.3), NewProposer(1, s)
	const n = 40_000
	mean := 0.0
	for i := range record.ID(n) {
		_, ratio := p.Candidate(i, c)
		mean += ratio / n
	}
	// The ratio is at most 1/0.3, which bounds its variance by 1/0.3 - 1.
	if math.Abs(mean-1) > 4*math.Sqrt((1/0.3-1)/n) {
		t.Errorf("the mean is %v", mean)
	}
}
