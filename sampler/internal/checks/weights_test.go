package checks

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"
)

func TestParetoKFindsTheShapeOfTheTail(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, shape := range []float64{0.2, 1} {
		weights := make([]float64, 40_000)
		for i := range weights {
			weights[i] = math.Pow(r.Float64(), -shape)
		}
		// The estimate from the 600 largest has the sd (1 + k) / √600.
		if c := Weights(weights, "")[0]; math.Abs(c.Value-shape) > 4*(1+shape)/math.Sqrt(600) || c.Passed != (shape < 0.7) {
			t.Errorf("shape %v: %+v", shape, c)
		}
	}
	equal := make([]float64, 100)
	for i := range equal {
		equal[i] = 0.01
	}
	if c := Weights(equal, "")[0]; !c.Passed {
		t.Errorf("equal weights: %+v", c)
	}
	for i := range equal {
		equal[i] *= 1 + 1e-4/r.Float64()
	}
	if c := Weights(equal, "")[0]; !c.Passed {
		t.Errorf("nearly equal weights: %+v", c)
	}
}

func TestTemperingFailsIfStuckOrIfMassWasLost(t *testing.T) {
	if !Tempering(200, 0.3, -20).Passed || Tempering(200, 3, 0).Passed || Tempering(200, 0, 8).Passed {
		t.Error("only the first may pass")
	}
}

// The data are 30 values about an unknown mean, which the model gives an sd of 1.
func TestFitFailsAboutOnceInAHundredUnlessTheNoiseIsWrong(t *testing.T) {
	const sets, size, draws = 1000, 30, 1000
	r := rand.New(rand.NewPCG(1, 1))
	chiSquared := func(degrees float64) float64 { return distuv.ChiSquared{K: degrees, Src: r}.Rand() }
	for sd, want := range map[float64][2]int{1: {1, 22}, 2: {950, sets}, 0.4: {950, sets}} {
		weights, observed, replicas, failed := make([]float64, draws), make([]float64, draws), make([]float64, draws), 0
		for range sets {
			residual := sd * sd * chiSquared(size-1)
			for i := range weights {
				offset := r.NormFloat64()
				weights[i], observed[i], replicas[i] = 1, -(residual+offset*offset)/2, -chiSquared(size)/2
			}
			if !Replicas(weights, observed, replicas)[0].Passed {
				failed++
			}
		}
		if failed < want[0] || failed > want[1] {
			t.Errorf("with a true sd of %v, fit fails on %d of %d data sets", sd, failed, sets)
		}
	}
}
