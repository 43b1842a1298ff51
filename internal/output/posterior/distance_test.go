package posterior

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestKS(t *testing.T) {
	x := 0.0
	s := independent(t, "normal(0, 1)", 4, func() (float64, float64) { x++; return x, x })
	// The shares below 2 and 3.5 are 0.1 and 0.6.
	table := must(ReadPercentiles(strings.NewReader("p,x\n0.25,2\n0.5,3.5\n")))
	near(t, "KS", must(KS(s, table)), 0.15, 1e-12)
	if _, err := KS(s, must(ReadPercentiles(strings.NewReader("p,y\n0.5,2\n")))); err == nil {
		t.Error("a table about another parameter was taken")
	}
	for _, bad := range []string{"", "p,x\n", "x,p\n1,0.5\n", "p,x\n0.5,two\n"} {
		if _, err := ReadPercentiles(strings.NewReader(bad)); err == nil {
			t.Errorf("%q was taken", bad)
		}
	}
}

func TestL1(t *testing.T) {
	rng := random(1)
	normal := func(shift float64, scale func(float64) float64) Marginal {
		return independent(t, "normal(0, 1)", 30_000, func() (float64, float64) { return scale(shift + rng.NormFloat64()), 1 }).Marginal(0)
	}
	plain := func(x float64) float64 { return x }
	grid, density := floats.Span(make([]float64, 4001), -8, 8), make([]float64, 4001)
	for i, x := range grid {
		density[i] = distuv.UnitNormal.Prob(x)
	}
	for _, shift := range []float64{0.3, 1, 20} {
		// Rounded, the two densities still cross between two whole numbers.
		whole := func(x float64) float64 { return math.Floor(x - shift/2) }
		for name, pair := range map[string][2]Marginal{
			"draws":     {normal(0, plain), normal(shift, plain)},
			"long tail": {normal(0, math.Exp), normal(shift, math.Exp)},
			"integers":  {normal(0, whole), normal(shift, whole)},
			"grid":      {Tabulated(grid, density), normal(shift, plain)},
		} {
			got, _ := L1(pair[0], pair[1])
			near(t, name, got, 4*distuv.UnitNormal.CDF(shift/2)-2, 4*math.Sqrt(2.0/30_000))
		}
	}
	one := normal(0, plain)
	same, _ := L1(one, one)
	near(t, "a sample against itself", same, 0, 0)
	got, noise := L1(one, normal(0, plain))
	near(t, "two samples of one density", got, noise, 0.45*noise) // three standard errors, with 32 bins
}
