package likelihood

import (
	"context"
	"errors"
	"math/rand/v2"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/dataset"
)

// The reasons why there is nothing to learn.
var (
	ErrTooFew   = errors.New("too few simulations succeeded")
	ErrConstant = errors.New("every simulation gave the same output")
)

// Simulations are what a likelihood is learned from. How their parameters were
// chosen does not matter, but none may have been left out for its output.
type Simulations struct {
	// Theta is best on a scale without heavy tails.
	Theta [][]float64
	// Outputs have the layout of the observed values. That of a failure is nil.
	Outputs [][]float64
	// Integer says which parameters are integers.
	Integer []bool
}

// An Effort is how well a likelihood is learned.
type Effort int

// The efforts.
const (
	Quick    Effort = iota // enough to say where to simulate next
	Thorough               // for the answer
)

// The sizes of the training.
const (
	narrow, wide                    = 64, 128 // units
	quickSteps, thoroughSteps       = 1500, 6000
	quickNetworks, thoroughNetworks = 2, 4
)

// mostJudged bounds the held-out simulations that compare candidates.
const mostJudged = 1024

// Fit learns the likelihood of the values of a table, which is a simulators.Observed.
// It chooses each output's scale, the layout and the networks' size by held-out
// simulations.
func Fit(ctx context.Context, simulations Simulations, table dataset.Table, effort Effort, seed uint64) (*Likelihood, error) {
	r := rand.New(rand.NewPCG(seed, 0))
	var theta, outputs [][]float64
	for _, i := range r.Perm(len(simulations.Theta)) {
		if simulations.Outputs[i] != nil {
			theta, outputs = append(theta, simulations.Theta[i]), append(outputs, simulations.Outputs[i])
		}
	}
	if len(theta) < 20+2*len(simulations.Integer) {
		return nil, ErrTooFew
	}
	s := newSample(theta, outputs, table)
	if len(s.varying) == 0 {
		return nil, ErrConstant
	}
	l := &Likelihood{region: Enclose(theta, simulations.Integer), impossible: s.impossible}
	points := make([][]float32, len(theta))
	for i := range points {
		points[i] = make([]float32, len(theta[i]))
		l.region.whiten(points[i], theta[i])
	}
	held := min(2000, max(len(theta)/10, min(len(theta)/5, 100)))
	candidates := numeric.Map(s.views(r), func(v view) *candidate { return newCandidate(v, points, held, r.Uint64()) })
	if len(candidates) == 0 {
		return nil, ErrConstant
	}
	c, members, err := trainBest(ctx, candidates, effort)
	if err != nil {
		return nil, err
	}
	l.layout = c.layout
	l.model = c.model(members...)
	l.observed = c.examplesOf(observed)
	l.used = l.observed
	if len(c.optional) > 0 {
		used, _ := c.judge(l.model, min(held, mostJudged))
		l.used = c.firstOutputs(l.observed, used)
	}
	if effort == Thorough {
		l.heldOut = c.scoreHeldOut(l.model, l.observed)
	}
	l.success, err = learnSuccess(ctx, simulations, l.region, r)
	return l, err
}
