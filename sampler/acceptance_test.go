package sampler

import (
	"math/rand/v2"
	"testing"

	"abcdb/sampler/internal/chains"
	"abcdb/sampler/internal/prior/priortest"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/step"
	"abcdb/surrogate"
)

// wantAcceptance runs a chain on a flat prior over (0, 1), where the distance is θ
// and the cheap model's is 1 - θ. Each proposal must be accepted with the given chance.
// A wrong chance can keep the posterior and only waste simulations.
func wantAcceptance(t *testing.T, kernel func(step.Step) chains.Kernel, chance func(from, to float64) float64) {
	space := priortest.Space(t, "uniform(0, 1)")
	k := kernel(step.Step{Space: space, K: Tolerance{Kernel: Triangular, Epsilon: 1}})
	walk, proposer := &proposal.Moves{Walk: proposal.Cholesky{{0.3}}, Scales: []float64{1}}, proposal.NewProposer(1, space)
	state := k.Start(Record{Theta: []float64{0.5}, Distance: 0.5, H: 0.5})
	for id := range ID(2000) {
		r := k.Begin(&state, walk, proposer, id+1)
		from, to := state.Z[0], r.Theta[0]
		if twoStage, ok := k.(chains.TwoStage); ok && r.Outcome == NoOutcome {
			twoStage.FirstStage(&r, 1-to)
		}
		if r.Outcome == NoOutcome || r.Outcome == Accepted {
			r.Distance = to
			state = k.Finish(state, &r)
		}
		if want := 0 < to && to < 1 && r.W < chance(from, to); (r.Outcome == Accepted) != want {
			t.Fatalf("from %v to %v with w = %v: the outcome is %v", from, to, r.W, r.Outcome)
		}
	}
}

func TestDelayedAcceptanceMultipliesItsTwoStages(t *testing.T) {
	wantAcceptance(t,
		func(s step.Step) chains.Kernel { return delayedKernel{Step: s, tolerance: s.K} },
		func(from, to float64) float64 { return min(1, to/from) * min(1, (1-to)/(1-from)) })
}

func TestGPABCAcceptsByThePredictedLikelihood(t *testing.T) {
	var thetas [][]float64
	var distances []float64
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		theta := random.Float64()
		thetas, distances = append(thetas, []float64{theta}), append(distances, 0.5+theta+random.Float64())
	}
	gp, err := surrogate.Fit(t.Context(), thetas, distances, surrogate.Options{Kind: surrogate.Exact})
	if err != nil {
		t.Fatal(err)
	}
	likelihood := func(theta float64) float64 { return gp.Below(gp.Predict([]float64{theta}), 1) }
	wantAcceptance(t,
		func(s step.Step) chains.Kernel { return emulatedKernel{s, gp} },
		func(from, to float64) float64 { return likelihood(to) / likelihood(from) })
}
