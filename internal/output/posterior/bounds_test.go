package posterior

import (
	"math"
	"testing"

	"abcdb/sampler"
)

func TestPressedBounds(t *testing.T) {
	for _, c := range []struct {
		prior    string
		mean, sd float64 // of the likelihood
		want     string
	}{
		{"uniform(0, 1)", 0.5, 0.1, ""},
		{"uniform(0, 1)", 0.5, 100, ""},
		{"uniform(0, 1)", 0.03, 0.01, ""},
		{"uniform(0, 1)", 0, 0.2, "lower"},
		{"uniform(0, 1)", 0.95, 0.1, "upper"},
		{"uniform(0, 1)", 2, 1, "upper"},
		{"loguniform(0.001, 1000)", 1, 1e6, ""},
		{"loguniform(0.001, 1000)", 0, 0.01, "lower"},
		{"truncnormal(1, 1, 0, 5)", 0, 0.2, "lower"},
		{"exponential(1)", 0, 0.1, ""},
		{"beta(1, 1)", 1, 0.1, ""},
		{"integer(1, 5)", 3, 100, ""},
		{"integer(1, 20)", 5, 1, ""},
		{"integer(1, 20)", 20, 2, "upper"},
		{"integer(1, 20)", 1, 0.01, "lower"},
		{"integer(0, 1)", 1, 0.3, ""},
	} {
		rng, prior := random(1), must(sampler.ParsePrior(c.prior))
		s := independent(t, c.prior, 5000, func() (float64, float64) {
			x := prior.Quantile(rng.Float64())
			z := (x - c.mean) / c.sd
			return x, math.Exp(-z * z / 2)
		})
		if r := onlyRow(t, s); r.AtLower != (c.want == "lower") || r.AtUpper != (c.want == "upper") {
			t.Errorf("%+v: at the lower bound %v, at the upper %v", c, r.AtLower, r.AtUpper)
		}
	}
}
