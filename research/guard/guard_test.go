package main

import (
	"math"
	"math/rand/v2"
	"testing"

	"abcdb/internal/input/problem"
	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
)

// tailsPosterior draws exactly: a point in the ball of accepted data, less its noise.
func tailsPosterior(n int) (r reference) {
	radius, random := 0.3*math.Sqrt(3), rand.New(rand.NewPCG(1, 1))
	for len(r) < n {
		theta, squares := make([]float64, 3), 0.0
		for i := range theta {
			x := radius * (2*random.Float64() - 1)
			theta[i], squares = x-0.5*random.NormFloat64(), squares+x*x
		}
		if squares < radius*radius {
			r = append(r, draw{Theta: theta})
		}
	}
	return r
}

// With these seeds a guard that went by its estimate gave too narrow a posterior, and
// reported 2% at most.
func TestTheGuardKeepsItsWordOnTails(t *testing.T) {
	testenv.Long(t)
	p, err := problem.Load("testdata/tails", nil)
	if err != nil {
		t.Fatal(err)
	}
	truth := tailsPosterior(5000)
	for seed, method := range map[int64]sampler.Method{3: sampler.EjMCMC, 4: sampler.EjMCMC, 5: sampler.EjASMC} {
		o, err := try(t.Context(), *p, method, seed, truth)
		if t.Logf("%s, seed %d: %+v", method, seed, o); err != nil || !(o.lost <= o.bound && o.bound <= 2*o.maxLoss) {
			t.Errorf("%s, seed %d: %+v, error %v", method, seed, o, err)
		}
	}
}
