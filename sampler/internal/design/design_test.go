package design

import (
	"math"
	"math/rand/v2"
	"testing"

	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/prior/priortest"
	"abcdb/sampler/record"
)

type positive struct{}

func (positive) Allows(theta []float64) bool { return theta[0] > 0 }

// Half of a standard normal is allowed, and a second stream crowds about 1.
func TestWeightsTakeADesignBackToThePrior(t *testing.T) {
	const n = 4000
	space, random := prior.NewSpace(priortest.Space(t, "normal(0, 1)").Priors, positive{}), rand.New(rand.NewPCG(1, 2))
	d := &Design{space: space}
	for range n {
		d.add(record.Record{Theta: space.Draw(random)}, Segment{Prior: true})
		d.add(record.Record{Theta: []float64{1 + 0.2*random.NormFloat64()}}, Segment{})
		d.add(record.Record{Theta: []float64{3}}, Segment{Screened: true})
	}
	d.Weigh()
	var mass, moment float64
	for _, p := range d.Points {
		mass, moment = mass+p.Weight, moment+p.Weight*p.Z[0]
	}
	// The prior's draws alone would give the mean an error of 0.6 / √n.
	if bound := 4 * 0.6 / math.Sqrt(n); math.Abs(mass/0.5-1) > bound || math.Abs(moment/mass-math.Sqrt(2/math.Pi)) > bound {
		t.Errorf("the mass is %.3f and the mean %.3f; want 0.5 and 0.798", mass, moment/mass)
	}
}
