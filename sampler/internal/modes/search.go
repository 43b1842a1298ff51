// Package modes searches a posterior for its modes, by climbs from many draws of the
// prior. Tempering loses a narrow mode, which holds next to no mass at low powers.
// The search only says where to look: its points are never draws.
package modes

import (
	"cmp"
	"context"
	"math"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/metropolis"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
)

// A Search is one stream of evaluations. To run it again repeats it from the log.
type Search struct {
	// Space must be unbounded.
	Space      *prior.Space
	Likelihood metropolis.Likelihood
	Random     exec.Address
	// Draws is the number of prior draws to begin with. It also bounds the climbs' cost.
	Draws int
	// Known is the best point that another method has found, and LogEvidence that
	// method's estimate.
	Known       []float64
	LogEvidence float64
}

// A Result is what a search found. It is part of a checkpoint.
type Result struct {
	// Draws counts those from the prior. It is 0 if the likelihood is noisy, and so cannot be climbed.
	Draws int `json:"draws"`
	// Ends has where each climb from a prior draw ended.
	Ends []Point `json:"ends"`
	// Optima has Laplace's approximation at each one that may matter, or is nil.
	Optima *proposal.Mixture `json:"optima"`
	// Tied lists the parameters of which the data fix only a combination, at the best optimum.
	Tied []int `json:"tied"`
}

type search struct {
	Search
	evaluator
	// coarse has a few draws of any height, which show a basin that is wide but low.
	starts, coarse starts
	ends           []Point
	optima         []*optimum
}

// Run climbs in waves until every optimum that matters was reached several times,
// since one with a like basin is then unlikely to be missing.
func (first Search) Run(ctx context.Context) (Result, error) {
	const mostWaves, mostGrowth, allowance, lastAllowance = 45, 8, 10, 15
	s := &search{Search: first, evaluator: evaluator{space: first.Space, likelihood: first.Likelihood, random: first.Random.Random()}}
	twice, err := s.evaluate(ctx, [][]float64{s.Known, s.Known})
	if err != nil || !(math.Abs(twice[0].Height-twice[1].Height) < 1e-4) {
		return Result{}, err
	}
	if err := s.wave(ctx, twice[:1], 0); err != nil {
		return Result{}, err
	}
	climbs, rugged := min(max(600/s.Space.Size(), 4), 20), true
	for wave := 1; wave <= mostWaves; wave++ {
		if rugged && s.starts.drawn < mostGrowth*s.Draws {
			if err := s.drawPrior(ctx, wave, max(s.starts.drawn, s.Draws)); err != nil {
				return Result{}, err
			}
		}
		from := s.starts.take(climbs/2, climbs)
		rugged = len(from) < climbs
		if wave == 1 {
			from = append(from, s.coarse.take(0, 1+climbs/6)...)
		}
		if err := s.wave(ctx, from, 1); err != nil {
			return Result{}, err
		}
		// Beyond its allowance, the search goes on only for the hits that the check asks for.
		spent, enough := (int(s.made)-s.starts.drawn)/s.Draws, enoughHits
		if spent >= allowance {
			enough = fewestClimbs
		}
		if s.isSettled(min(enough, climbs)) || spent >= lastAllowance {
			break
		}
		rugged = rugged || 2*s.loneEnds(len(from)) > len(from)
	}
	return s.result(), nil
}

func (s *search) drawPrior(ctx context.Context, wave, n int) error {
	points, err := s.evaluate(ctx, cover(s.Space, s.Random+exec.Address(wave), n))
	if err != nil {
		return err
	}
	const few = 256
	if wave == 1 && n > few {
		s.coarse.add(s.Space, points[:few], few)
	}
	s.starts.add(s.Space, points, min(max((s.starts.drawn+n)/4, 40), 2000))
	return nil
}

// wave climbs from each start, and counts that many hits for the optimum that it reaches.
func (s *search) wave(ctx context.Context, from []Point, hits int) error {
	climbers := make([]*climber, len(from))
	for i, p := range from {
		climbers[i] = newClimber(s.Space, p)
	}
	if err := s.inStep(ctx, climbers, (*climber).climb); err != nil {
		return err
	}
	slices.SortStableFunc(climbers, func(a, b *climber) int { return cmp.Compare(b.Height, a.Height) })
	for _, c := range climbers {
		// A mode's mass is at most its likelihood.
		if s.reached(c.Point) == nil && c.logLikelihood > s.logMass()-negligible {
			if err := s.inStep(ctx, []*climber{c}, (*climber).measure); err != nil {
				return err
			}
			if o := c.optimum(); s.reached(c.Point) == nil && numeric.Finite(o.logMass) {
				s.optima = append(s.optima, o)
			}
		}
		if o := s.reached(c.Point); o != nil {
			o.hits += hits
		}
		if hits > 0 {
			s.ends = append(s.ends, c.Point)
		}
	}
	return nil
}

// negligible is the logarithm of how many times less mass than the whole does not matter.
const negligible = 9

// enoughHits leave a chance of e^-5 that a basin of the same size was missed.
const enoughHits = 5

// fewestClimbs must reach each mode that matters, for the check to pass.
const fewestClimbs = 3

func (s *search) reached(end Point) *optimum {
	for _, o := range s.optima {
		if o.holds(end) {
			return o
		}
	}
	return nil
}

// logMass is that of the whole posterior, at a guess.
func (s *search) logMass() float64 {
	const doubt = 2
	sum := math.Inf(-1)
	for _, o := range s.optima {
		sum = weights.LogAdd(sum, o.logMass)
	}
	return max(sum, s.LogEvidence-doubt)
}

// isSettled is true of a ridge too, on which every climb ends somewhere else.
func (s *search) isSettled(enough int) bool {
	const leastShare, ridge = 0.01, 4
	least, rare, thin := s.logMass()+math.Log(leastShare), 0, 0
	for _, o := range s.optima {
		if o.logMass > least && o.hits < enough {
			rare++
		}
		if o.hits == 1 && len(o.tied()) > 0 {
			thin++
		}
	}
	return rare == 0 || thin >= ridge
}

// loneEnds counts the last n climbs that ended at an optimum and a height of their own.
func (s *search) loneEnds(n int) (lone int) {
	for _, end := range s.ends[len(s.ends)-n:] {
		alike := func(other Point) bool { return &other.Z[0] != &end.Z[0] && math.Abs(other.Height-end.Height) < 0.05 }
		if o := s.reached(end); (o == nil || o.hits == 1) && !slices.ContainsFunc(s.ends, alike) {
			lone++
		}
	}
	return lone
}

func (s *search) result() Result {
	const mostOptima = 64
	r, whole := Result{Draws: s.starts.drawn, Ends: s.ends}, s.logMass()
	slices.SortStableFunc(s.optima, func(a, b *optimum) int { return cmp.Compare(b.logMass, a.logMass) })
	if len(s.optima) > 0 {
		r.Tied = s.optima[0].tied()
	}
	sum := 0.0
	for _, o := range s.optima[:min(len(s.optima), mostOptima)] {
		if o.logMass < whole-negligible {
			break
		}
		// The root gives a small mode enough draws to show its true mass.
		weight := math.Exp((o.logMass - whole) / 2)
		sum += weight
		r.Optima = r.Optima.With(o.normal, weight/sum)
	}
	return r
}
