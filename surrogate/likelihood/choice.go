package likelihood

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// A trial is a candidate with its networks so far, and their score on some held-out simulations.
type trial struct {
	*candidate
	members     []member
	simulations int
	score       float64
}

// trainBest returns the best of the candidates, with its networks.
func trainBest(ctx context.Context, candidates []*candidate, effort Effort) (*candidate, []member, error) {
	trials, err := tryQuickly(ctx, candidates, effort)
	if err != nil {
		return nil, nil, err
	}
	best := bestOf(trials)
	if effort == Quick {
		members, err := best.trainMore(ctx, best.members, quickNetworks, best.regimen(narrow, quickSteps))
		return best.candidate, members, err
	}
	// Independent rows lose nothing, whereas a compression that scores alike on
	// average can be well off for one data set. So a close call goes by that independence.
	const alike = 0.15
	rows, others := trials[len(trials)-1], trials[:len(trials)-1]
	if rows.unordered && len(others) > 0 && math.Abs(rows.score-bestOf(others).score) < alike {
		members, err := rows.trainThoroughly(ctx)
		if err != nil || !rows.isOverconfident(rows.model(members...), rows.simulations) {
			return rows.candidate, members, err
		}
		best = bestOf(others)
	}
	members, err := best.trainThoroughly(ctx)
	return best.candidate, members, err
}

func bestOf(trials []trial) trial {
	return slices.MaxFunc(trials, func(a, b trial) int { return cmp.Compare(a.score, b.score) })
}

// isOverconfident tests Bartlett's identity on held-out simulations: the slope of a
// right log likelihood has its curvature as its variance. Rows that share an effect
// of chance give a larger one.
func (c *candidate) isOverconfident(m model, simulations int) bool {
	const step, mostSquare = 0.1, 9
	const mostRatio = 1.4 // a posterior that is 15% too narrow
	s := m.scorer()
	for k := range c.points[0] {
		var squares, n float64
		for i, point := range c.points[:simulations] {
			below, above := slices.Clone(point), slices.Clone(point)
			below[k], above[k] = point[k]-step, point[k]+step
			l := s.logDensities(nil, c.examplesOf(i), slices.Concat(below, point, above))
			if slope, curvature := (l[2]-l[0])/2, 2*l[1]-l[0]-l[2]; curvature > 0 {
				squares, n = squares+min(slope*slope/curvature, mostSquare), n+1
			}
		}
		if squares > mostRatio*n {
			return true
		}
	}
	return false
}

// tryQuickly trains a quick network for each candidate, if there is a choice.
func tryQuickly(ctx context.Context, candidates []*candidate, effort Effort) ([]trial, error) {
	if len(candidates) == 1 {
		return []trial{{candidate: candidates[0]}}, nil
	}
	rows := candidates[len(candidates)-1].rows
	mostExamples := 15_000
	if effort == Thorough {
		mostExamples = 80_000
	}
	simulations := min(candidates[0].held, mostJudged, max(2*contrasts, mostExamples/rows))
	trials := make([]trial, len(candidates))
	return trials, inParallel(len(candidates), func(i int) error {
		c := candidates[i]
		quick, err := c.train(ctx, c.regimen(narrow, quickSteps), 0)
		if err != nil {
			return err
		}
		_, score := c.judge(c.model(quick), simulations)
		if c.layout == rowByRow && c.context > 0 {
			// Its cost grows with the rows, and so does the noise of this comparison.
			score -= 2e-4 * float64(c.rows)
		}
		trials[i] = trial{c, []member{quick}, simulations, score}
		return nil
	})
}

// trainMore adds to the members until there are so many.
func (c *candidate) trainMore(ctx context.Context, members []member, count int, r regimen) ([]member, error) {
	more := make([]member, count-len(members))
	err := inParallel(len(more), func(i int) (err error) {
		more[i], err = c.train(ctx, r, uint64(len(members)+i))
		return err
	})
	return slices.Concat(members, more), err
}

func (c *candidate) trainThoroughly(ctx context.Context) ([]member, error) {
	if c.layout == rowByRow {
		// Each likelihood runs the networks once for each row, so they stay narrow.
		r := c.regimen(narrow, thoroughSteps)
		if c.unordered {
			// All rows of a sample share one density, so what noise leaves in it adds up.
			r.steps, r.batches = 2*r.steps/3, 6
		}
		return c.trainMore(ctx, nil, thoroughNetworks, r)
	}
	var sizes [2]member
	err := inParallel(len(sizes), func(i int) (err error) {
		sizes[i], err = c.train(ctx, c.regimen([...]int{narrow, wide}[i], thoroughSteps), 0)
		return err
	})
	if err != nil {
		return nil, err
	}
	if sizes[1].score > sizes[0].score+0.02 {
		return c.trainMore(ctx, sizes[1:], thoroughNetworks, c.regimen(wide, thoroughSteps))
	}
	// Where width does not help, the errors are noise, which more networks average out.
	return c.trainMore(ctx, sizes[:1], 2*thoroughNetworks, c.regimen(narrow, thoroughSteps))
}
