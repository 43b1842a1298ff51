// Package design holds the simulations that a run knows before it samples, and
// makes draws from the prior.
package design

import (
	"math"
	"slices"

	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/internal/runlog"
	"abcdb/sampler/record"
)

// EnoughPoints within the tolerance let the guard estimate a loss.
const EnoughPoints = 30

// A Segment is the start of a stream, as training data.
type Segment struct {
	Last record.ID `json:"last"`
	// Prior marks draws from the prior. Screened marks simulations that had to
	// pass a surrogate, and so cannot show what a surrogate loses.
	Prior    bool `json:"prior"`
	Screened bool `json:"screened"`
}

// A Design is the simulations of some segments.
type Design struct {
	// Points are those that succeeded.
	Points []Point
	// These count failures too: the draws from the prior, and the places of the
	// other unscreened simulations.
	PriorDraws int
	others     proposal.Cloud
	space      *prior.Space
}

// A Point is a simulation on the sampling scale.
type Point struct {
	ID       record.ID
	Z        []float64
	Distance float64
	// Weight takes the design back to the prior. It is 0 if screened.
	Weight float64

	logPrior        float64
	prior, screened bool
}

// Read returns a design that has no weights yet.
func Read(log *runlog.Log, space *prior.Space, segments []Segment) (*Design, error) {
	d := &Design{space: space}
	for _, s := range segments {
		err := log.Read(s.Last.Stream().At(0), s.Last, func(r record.Record) bool {
			if r.Seed != 0 {
				d.add(r, s)
			}
			return true
		})
		if err != nil {
			return nil, err
		}
	}
	return d, nil
}

func (d *Design) add(r record.Record, s Segment) {
	z := d.space.Scaled(r.Theta)
	if s.Prior {
		d.PriorDraws++
	} else if !s.Screened {
		d.others.Add(z, 1)
	}
	if !math.IsNaN(r.Distance) {
		d.Points = append(d.Points, Point{ID: r.ID, Z: z, Distance: r.Distance, logPrior: d.space.LogDensity(r.Theta), prior: s.Prior, screened: s.Screened})
	}
}

// Weigh gives each point the prior's density over that of all unscreened
// simulations together.
func (d *Design) Weigh() {
	var others *proposal.Mixture
	if len(d.others.Points) > 0 {
		others = proposal.FitMixture(d.others, d.space)
	}
	scratch, logDraws := d.space.Vector(), math.Log(float64(d.PriorDraws)/d.space.Mass().Share)
	for i := range d.Points {
		p := &d.Points[i]
		if p.screened {
			continue
		}
		logDensity := logDraws + p.logPrior
		if others != nil {
			logDensity = weights.LogAdd(logDensity, math.Log(float64(len(d.others.Points)))+others.LogDensity(p.Z, scratch))
		}
		// Bounded, so that squares of weights neither vanish nor overflow.
		p.Weight = math.Exp(min(max(p.logPrior-logDensity, -300), 0))
	}
}

func (d *Design) sortedDistances(choose func(Point) bool) (sorted []float64) {
	for _, p := range d.Points {
		if choose(p) {
			sorted = append(sorted, p.Distance)
		}
	}
	slices.Sort(sorted)
	return sorted
}

// Quantile returns a tolerance with at least that share of the distances under
// the prior strictly below it, or 0 if there are none.
func (d *Design) Quantile(share float64) float64 {
	sorted := d.sortedDistances(func(p Point) bool { return p.prior })
	if len(sorted) == 0 {
		return 0
	}
	return JustAbove(sorted, int(math.Ceil(share*float64(len(sorted)))))
}

// Within counts the points with a distance below epsilon.
func (d *Design) Within(epsilon float64) int {
	return len(d.sortedDistances(func(p Point) bool { return p.Distance < epsilon }))
}

// UnscreenedWithin leaves out those that had to pass a surrogate.
func (d *Design) UnscreenedWithin(epsilon float64) int {
	return len(d.sortedDistances(func(p Point) bool { return !p.screened && p.Distance < epsilon }))
}

// JustAbove returns the next distinct value after the n smallest of sorted.
func JustAbove(sorted []float64, n int) float64 {
	last := sorted[min(max(n, 1), len(sorted))-1]
	if i := slices.IndexFunc(sorted, func(v float64) bool { return v > last }); i >= 0 {
		return sorted[i]
	}
	return min(max(last*(1+1e-9), 1e-300), math.MaxFloat64)
}

// Raise returns epsilon, raised if need be until n unscreened points lie within it.
func (d *Design) Raise(epsilon float64, n int) float64 {
	sorted := d.sortedDistances(func(p Point) bool { return !p.screened })
	if len(sorted) == 0 || sorted[min(n, len(sorted))-1] < epsilon {
		return epsilon
	}
	return JustAbove(sorted, n)
}

// Posterior returns the design's picture of the posterior, at a larger tolerance
// if it has too few points within the given one.
func (d *Design) Posterior(t record.Tolerance) (c proposal.Cloud) {
	t.Epsilon = d.Raise(t.Epsilon, max(EnoughPoints, 5*d.space.Size()))
	for _, p := range d.Points {
		c.Add(p.Z, p.Weight*t.Weight(p.Distance))
	}
	return c
}

// Fit returns a mixture for [Design.Posterior].
func (d *Design) Fit(t record.Tolerance) *proposal.Mixture {
	return proposal.FitMixture(d.Posterior(t), d.space)
}

// A Source reads a weighted design when it is first needed.
type Source func() (*Design, error)
