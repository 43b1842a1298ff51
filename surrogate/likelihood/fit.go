package likelihood

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"abcdb/internal/dataset"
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
	var candidates []*candidate
	for _, v := range s.views(r) {
		candidates = append(candidates, newCandidate(v, points, held, r.Uint64()))
	}
	if len(candidates) == 0 {
		return nil, ErrConstant
	}
	c, members, err := chooseLayout(ctx, candidates, effort)
	if err != nil {
		return nil, err
	}
	if effort == Thorough {
		members, err = c.trainThoroughly(ctx)
	} else {
		members, err = c.trainMore(ctx, members, quickNetworks, narrow, quickSteps)
	}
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

// gainOfRows is what a sample's layout row by row gains from thorough training. A
// quick network's errors add up over the rows, whereas what a compression loses stays lost.
const gainOfRows = 0.15

// chooseLayout trains a quick network for each candidate, and returns the best with it.
func chooseLayout(ctx context.Context, candidates []*candidate, effort Effort) (*candidate, []member, error) {
	if len(candidates) == 1 {
		return candidates[0], nil, nil
	}
	rows := candidates[len(candidates)-1].rows
	mostExamples := 15_000
	if effort == Thorough {
		mostExamples = 80_000
	}
	simulations := min(candidates[0].held, mostJudged, max(2*contrasts, mostExamples/rows))
	members, scores := make([]member, len(candidates)), make([]float64, len(candidates))
	err := inParallel(len(candidates), func(i int) (err error) {
		c := candidates[i]
		if members[i], err = c.train(ctx, narrow, quickSteps, 0); err == nil {
			_, scores[i] = c.judge(c.model(members[i]), simulations)
		}
		if c.layout == rowByRow && c.context > 0 {
			// Its cost grows with the rows, and so does the noise of this comparison.
			scores[i] -= 2e-4 * float64(c.rows)
		}
		if c.unordered && effort == Thorough {
			scores[i] += gainOfRows
		}
		return err
	})
	best := 0
	for i, score := range scores {
		if score > scores[best] {
			best = i
		}
	}
	return candidates[best], members[best : best+1 : best+1], err
}

// trainMore adds to the members until there are so many.
func (c *candidate) trainMore(ctx context.Context, members []member, count, units, steps int) ([]member, error) {
	more := make([]member, count-len(members))
	err := inParallel(len(more), func(i int) (err error) {
		more[i], err = c.train(ctx, units, steps, uint64(len(members)+i))
		return err
	})
	return slices.Concat(members, more), err
}

func (c *candidate) trainThoroughly(ctx context.Context) ([]member, error) {
	if c.layout == rowByRow {
		// Each likelihood runs the networks once for each row, so they stay narrow.
		return c.trainMore(ctx, nil, thoroughNetworks, narrow, thoroughSteps)
	}
	var sizes [2]member
	err := inParallel(len(sizes), func(i int) (err error) {
		sizes[i], err = c.train(ctx, [...]int{narrow, wide}[i], thoroughSteps, 0)
		return err
	})
	if err != nil {
		return nil, err
	}
	if sizes[1].score > sizes[0].score+0.02 {
		return c.trainMore(ctx, sizes[1:], thoroughNetworks, wide, thoroughSteps)
	}
	// Where width does not help, the errors are noise, which more networks average out.
	return c.trainMore(ctx, sizes[:1], 2*thoroughNetworks, narrow, thoroughSteps)
}
