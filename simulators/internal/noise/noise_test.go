package noise

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

func TestDistributionsFollowTheirLaws(t *testing.T) {
	negbinomialCDF := func(mean, size float64) func(float64) float64 {
		return func(k float64) float64 { return mathext.RegIncBeta(size, k+1, size/(size+mean)) }
	}
	for _, c := range []struct {
		name string
		a, b float64
		cdf  func(float64) float64
	}{
		{"normal", 2, 3, distuv.Normal{Mu: 2, Sigma: 3}.CDF},
		{"lognormal", 1, 0.5, distuv.LogNormal{Mu: 1, Sigma: 0.5}.CDF},
		{"laplace", 1, 2, distuv.Laplace{Mu: 1, Scale: 2}.CDF},
		{"loglaplace", 1, 0.5, func(y float64) float64 { return distuv.Laplace{Mu: 1, Scale: 0.5}.CDF(math.Log(y)) }},
		{"student", 3, 1, distuv.StudentsT{Nu: 3, Mu: 1, Sigma: 2}.CDF},
		{"student", 0.5, 1, distuv.StudentsT{Nu: 0.5, Mu: 1, Sigma: 2}.CDF},
		{"poisson", 0.3, 0, distuv.Poisson{Lambda: 0.3}.CDF},
		{"poisson", 12, 0, distuv.Poisson{Lambda: 12}.CDF},
		{"poisson", 1e18, 0, distuv.Normal{Mu: 1e18, Sigma: 1e9}.CDF},
		{"binomial", 9.7, 0.8, distuv.Binomial{N: 10, P: 0.8}.CDF},
		{"binomial", 25, 0.039, distuv.Binomial{N: 25, P: 0.039}.CDF},
		{"binomial", 1000, 0.0012, distuv.Binomial{N: 1000, P: 0.0012}.CDF},
		{"binomial", 1000, 0.35, distuv.Binomial{N: 1000, P: 0.35}.CDF},
		{"binomial", 8e9, 1e-9, distuv.Poisson{Lambda: 8}.CDF},
		{"binomial", 1e20, 5e-20, distuv.Poisson{Lambda: 5}.CDF},
		{"binomial", 1e18, 0.2, distuv.Normal{Mu: 2e17, Sigma: 4e8}.CDF},
		{"negbinomial", 20, 3, negbinomialCDF(20, 3)},
		{"negbinomial", 5, 0.1, negbinomialCDF(5, 0.1)},
	} {
		t.Run(fmt.Sprint(c.name, c.a, c.b), func(t *testing.T) {
			const n = 40_000
			random, draws := rand.New(rand.NewPCG(1, 2)), make([]float64, n)
			for i := range draws {
				draws[i] = named(c.name).Draw(random, c.a, c.b, 2)
			}
			slices.Sort(draws)
			gap := 0.0
			for i, v := range draws {
				if i == n-1 || draws[i+1] != v {
					gap = max(gap, math.Abs(float64(i+1)/n-c.cdf(v)))
				}
			}
			// Kolmogorov's bound at the level 0.001.
			if bound := 1.95 / math.Sqrt(n); !(gap <= bound) {
				t.Errorf("the distribution functions differ by %.4f, more than %.4f", gap, bound)
			}
		})
	}
}

func TestCentresAreMediansOrTheMeansOfCounts(t *testing.T) {
	// The arguments are 10, 0.25 and 3.
	want := map[string]float64{
		"normal": 10, "laplace": 10, "lognormal": math.Exp(10), "loglaplace": math.Exp(10), "student": 0.25,
		"poisson": 10, "negbinomial": 10, "binomial": 2.5,
	}
	for _, d := range All {
		if got := d.Centre(10, 0.25, 3); got != want[d.Name] {
			t.Errorf("%s: got %v, want %v", d.Name, got, want[d.Name])
		}
	}
}

func named(name string) *Distribution {
	return All[slices.IndexFunc(All, func(d *Distribution) bool { return d.Name == name })]
}

func TestLogDensities(t *testing.T) {
	never := math.Inf(-1)
	for _, c := range []struct {
		name             string
		y, a, b, c, want float64
	}{
		{"normal", 1, 2, 3, 0, distuv.Normal{Mu: 2, Sigma: 3}.LogProb(1)},
		{"lognormal", 7, 1, 0.5, 0, distuv.LogNormal{Mu: 1, Sigma: 0.5}.LogProb(7)},
		{"laplace", -1, 1, 3, 0, distuv.Laplace{Mu: 1, Scale: 3}.LogProb(-1)},
		{"loglaplace", 7, 1, 3, 0, distuv.Laplace{Mu: 1, Scale: 3}.LogProb(math.Log(7)) - math.Log(7)},
		{"student", 9, 3, 1, 2, distuv.StudentsT{Nu: 3, Mu: 1, Sigma: 2}.LogProb(9)},
		{"student", 9, 5000, 1, 2, distuv.StudentsT{Nu: 5000, Mu: 1, Sigma: 2}.LogProb(9)},
		{"poisson", 4, 2.5, 0, 0, distuv.Poisson{Lambda: 2.5}.LogProb(4)},
		{"binomial", 4, 9.7, 0.3, 0, distuv.Binomial{N: 10, P: 0.3}.LogProb(4)},
		{"binomial", 600, 2000, 0.3, 0, distuv.Binomial{N: 2000, P: 0.3}.LogProb(600)},
		{"negbinomial", 2, 6, 3, 0, math.Log(6 * 4.0 / 9 / 27)},
		// The limits in which gamma functions cancel.
		{"student", 9, 1e17, 1, 2, distuv.Normal{Mu: 1, Sigma: 2}.LogProb(9)},
		{"negbinomial", 4, 2.5, 1e17, 0, distuv.Poisson{Lambda: 2.5}.LogProb(4)},
		{"binomial", 4, 1e15, 2.5e-15, 0, distuv.Poisson{Lambda: 2.5}.LogProb(4)},
		// On the edges.
		{"poisson", 0, 0, 0, 0, 0}, {"poisson", 1, 0, 0, 0, never}, {"negbinomial", 0, 0, 2, 0, 0},
		{"binomial", 5, 5, 1, 0, 0}, {"binomial", 4, 5, 1, 0, never}, {"binomial", 0, 5, 0, 0, 0}, {"binomial", 6, 5, 0.5, 0, never},
		{"normal", 1, 1, 0, 0, 0}, {"normal", 1, 2, 0, 0, never}, {"lognormal", 1, never, 1, 0, never}, {"lognormal", 0, 1, 1, 0, never},
		// A hair beyond them.
		{"poisson", 1, -1e-12, 0, 0, math.Log(1e-12)}, {"binomial", 1, 1, -1e-12, 0, math.Log(1e-12)},
		{"binomial", 0, 1, 1 + 0x1p-30, 0, math.Log(0x1p-30)},
	} {
		d := named(c.name)
		if got := d.LogDensity(d.Prepare(c.y), c.a, c.b, c.c); got != c.want && !(math.Abs(got-c.want) < 1e-9) {
			t.Errorf("%v: got %v", c, got)
		}
	}
}
