package step

import (
	"math"
	"testing"

	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior/priortest"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/record"
)

// slope predicts h(θ) = θ.
type slope struct{}

func (slope) At(z []float64) float64 { return z[0] }
func (slope) Version() int           { return 1 }

// With a flat prior on (0, 1), Δ = 1 - θ, h = θ and K(d) = 1 - d, the target
// min{K(Δ), K(h)} is a triangle with the mean 1/2. K(Δ) alone has the mean 2/3.
func TestTheTargetIsTheLesserOfTheTwoWeights(t *testing.T) {
	k := record.Tolerance{Kernel: record.Triangular, Epsilon: 1}
	s := Step{Space: priortest.Space(t, "uniform(0, 1)"), K: k, Kh: k, H: slope{}}
	walk := &proposal.Moves{Walk: proposal.Cholesky{{0.5}}, Scales: []float64{1}}
	state, random := s.Start(record.Record{Theta: []float64{0.5}, Distance: 0.5}), proposal.NewProposer(exec.Address(1), s.Space)
	const n = 100_000
	var mean, variance float64
	for id := range record.ID(n) {
		r := s.Begin(&state, walk, random, id+1)
		theta, now := r.Theta[0], state.Z[0]
		// One Metropolis-Hastings test must give what the three stages do.
		want := r.W < min(theta, 1-theta)/min(now, 1-now)
		if r.Outcome == record.NoOutcome {
			r.Distance = 1 - theta
			state = s.Finish(state, &r)
		}
		if got := r.Outcome == record.Accepted; got != want {
			t.Fatalf("from %v to %v with w = %v: accepted is %v", now, theta, r.W, got)
		}
		mean, variance = mean+state.Z[0]/n, variance+(state.Z[0]-0.5)*(state.Z[0]-0.5)/n
	}
	// The chain is worth a tenth of its length or more.
	if se := math.Sqrt(1.0 / 24 / (n / 10)); math.Abs(mean-0.5) > 4*se || math.Abs(variance-1.0/24) > se {
		t.Errorf("the mean is %v and the variance %v; want 1/2 and 1/24", mean, variance)
	}
}

func TestAStartIsWeightedByItsOwnH(t *testing.T) {
	k := record.Tolerance{Kernel: record.Triangular, Epsilon: 1}
	s := Step{Space: priortest.Space(t, "uniform(0, 1)"), K: k, Kh: k, H: slope{}}
	if got := s.Start(record.Record{Theta: []float64{0.75}, Distance: 0.5, H: 0.1}).Weight; got != 0.25 {
		t.Errorf("the weight is %v, want K(0.75)", got)
	}
}
