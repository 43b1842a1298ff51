package walkers

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/modes"
	"abcdb/sampler/internal/prior/priortest"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/record"
)

// start has a flat likelihood of 1 over three standard normals, and draws in which the
// second has this sd.
func start(t *testing.T, sd float64) (*Walkers, Claim, *proposal.Mixture) {
	space, random := priortest.Space(t, "normal(0, 1)", "normal(0, 1)", "normal(0, 1)"), rand.New(rand.NewPCG(1, 2))
	flat := func(_ context.Context, theta [][]float64) ([]float64, error) { return make([]float64, len(theta)), nil }
	kernel := &metropolis.Kernel{Likelihood: metropolis.Computed(flat, 1), Space: space, Power: 1, Proposer: proposal.NewProposer(1, space)}
	var cloud proposal.Cloud
	draws := numeric.Generate(2000, func(int) metropolis.Particle {
		r := record.Record{Theta: []float64{random.NormFloat64(), sd * random.NormFloat64(), random.NormFloat64()}, HasLogLikelihood: true}
		cloud.Add(r.Theta, 1)
		return metropolis.ParticleAt(&r, space)
	})
	fit := proposal.Normal(make([]float64, 3), mat.NewSymDense(3, []float64{1, 0, 0, 0, sd * sd, 0, 0, 0, 1}))
	return Start(kernel, draws), Claim{Draws: draws, Size: 2000, Modes: modes.Divide(fit, cloud), LogWeight: func(metropolis.Particle) float64 { return 0 }}, fit
}

func TestDriftNamesOnlyWhatIsWrong(t *testing.T) {
	for sd, want := range map[float64][]int{1: nil, 0.75: {1}} {
		w, claim, _ := start(t, sd)
		if drift, err := w.Test(t.Context(), claim); err != nil || drift.Found() != (want != nil) || !slices.Equal(drift.Parameters, want) {
			t.Errorf("sd %v: %+v, %v", sd, drift, err)
		}
	}
}

func TestChainsMendTheDrawsAndGiveTheEvidence(t *testing.T) {
	w, claim, fit := start(t, 0.3)
	c := w.TakeOver(fit, claim.Draws)
	for c.Steps() < 300 {
		if err := c.Advance(t.Context()); err != nil {
			t.Fatal(err)
		}
	}
	a := c.Assess()
	sd := stat.StdDev(numeric.Map(c.States(10_000), func(p metropolis.Particle) float64 { return p.Z[1] }), nil)
	if a.Size < 1000 || a.Size > 20_000 || a.Trend.Found() || math.Abs(sd-1) > 3/math.Sqrt(a.Size) {
		t.Errorf("the sd is %v, and the assessment %+v", sd, a)
	}
	var fresh [2][]float64
	for half, q := range c.Fits {
		fresh[half] = numeric.Generate(2000, func(i int) float64 {
			_, ratio := c.kernel.Proposer.Candidate(record.StreamID(2).At(int64(1e6+2*i+half)), q)
			return math.Log(ratio)
		})
	}
	if e := c.Evidence(fresh, a.Size); !(math.Abs(e.Log) < 4*e.SE && e.SE < 0.02) {
		t.Errorf("the log evidence is %+v, want 0", e)
	}
}
