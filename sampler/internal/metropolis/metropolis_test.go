package metropolis_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/prior/priortest"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/step"
	"abcdb/sampler/record"
)

// slope is a ceiling that is far too low on one side.
type slope struct{}

func (slope) At(z []float64) float64 { return -3 * z[0] }
func (slope) Version() int           { return 1 }

// The prior is standard normal, and the likelihood normal(1, 1) to the power 1/2, so
// the target is normal with the mean 1/3 and the variance 2/3. Particles that start
// as exact draws must stay so, by moves that fit it badly.
func TestStepsLeaveTheTargetAsItIs(t *testing.T) {
	const n, mean, variance = 4000, 1.0 / 3, 2.0 / 3
	space := priortest.Space(t, "normal(0, 1)")
	logLikelihood := func(_ context.Context, theta [][]float64) (values []float64, _ error) {
		for _, at := range theta {
			values = append(values, -(at[0]-1)*(at[0]-1)/2)
		}
		return values, nil
	}
	var aside proposal.Cloud
	for i := range 50 {
		aside.Add([]float64{1 + float64(i)/25}, 1)
	}
	fit := proposal.FitMixture(aside, space)
	for name, moves := range map[string]*proposal.Moves{
		"jumps":       {Jumps: proposal.NewDefensive(fit, space, 0.2), JumpShare: 1},
		"differences": {Population: aside.Points, Scales: []float64{1}},
	} {
		for _, ceiling := range []step.Predictor{nil, slope{}} {
			random, particles := rand.New(rand.NewPCG(1, 1)), make([]metropolis.Particle, n)
			for i := range particles {
				theta := []float64{mean + math.Sqrt(variance)*random.NormFloat64()}
				values, _ := logLikelihood(t.Context(), [][]float64{theta})
				particles[i] = metropolis.ParticleAt(&record.Record{Theta: theta, LogLikelihood: values[0], HasLogLikelihood: true}, space)
			}
			k := metropolis.Kernel{Likelihood: metropolis.Computed(logLikelihood, 1), Space: space, Proposer: proposal.NewProposer(1, space), Power: 0.5, Ceiling: ceiling}
			for range 20 {
				if _, err := k.Step(t.Context(), particles, slices.Repeat([]*proposal.Moves{moves}, proposal.Folds)); err != nil {
					t.Fatal(err)
				}
			}
			var scores []float64
			moved := 0
			for _, p := range particles {
				scores = append(scores, (p.Theta[0]-mean)/math.Sqrt(variance))
				if p.ID != 0 {
					moved++
				}
			}
			if m, sd := stat.MeanStdDev(scores, nil); math.Abs(m) > 4/math.Sqrt(n) || math.Abs(sd-1) > 4/math.Sqrt(2*n) || moved < n/4 {
				t.Errorf("%s, ceiling %v: %d moved, and the scores have the mean %.3f and sd %.3f", name, ceiling, moved, m, sd)
			}
		}
	}
}
