package posterior

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"abcdb/db"
	"abcdb/internal/base/circle"
	"abcdb/internal/base/numeric"
)

// A Row describes one variable. NaN marks a figure that is undefined; draws
// that form no chains have no Rhat or ESSTail.
type Row struct {
	Variable                                               string
	Mean, Median, SD, MAD, Q5, Q95, Rhat, ESSBulk, ESSTail float64
	// ESSAncestral accounts for the common ancestors of particles.
	ESSAncestral float64
	// Undefined is the share of the posterior in which a derived quantity has no value.
	Undefined float64
	// AtLower and AtUpper say that a parameter is pressed against that bound of its prior.
	AtLower, AtUpper bool
}

// Effective is the size to judge the variable by.
func (r Row) Effective() float64 {
	if r.ESSAncestral < r.ESSBulk {
		return r.ESSAncestral
	}
	return r.ESSBulk
}

// A Summary describes a run's posterior.
type Summary struct {
	// Rows has the parameters, and then the derived quantities.
	Rows []Row
	// Draws counts those that were used: the first of every Thin.
	Draws, Thin int64
	// Effective is the least effective size of a parameter, or NaN.
	Effective float64
}

// Summarize describes the draws of a run. Without any there are no rows. Chains of
// unequal lengths are cut to the shortest for Rhat and the effective sizes, and
// only for those.
func (s *Sample) Summarize(ctx context.Context, d *db.DB, run db.RunInfo) (Summary, error) {
	rows, err1 := s.describe(ctx)
	ancestral, err2 := s.ancestralSizes(ctx, d, run)
	if err := cmp.Or(err1, err2); err != nil {
		return Summary{}, err
	}
	for v, size := range ancestral {
		rows[v].ESSAncestral = size
	}
	summary := Summary{Rows: rows, Draws: s.Draws, Thin: s.Thin, Effective: math.NaN()}
	for _, r := range rows[:min(len(rows), len(s.Parameters))] {
		if r.Effective() < summary.Effective || math.IsNaN(summary.Effective) {
			summary.Effective = r.Effective()
		}
	}
	return summary, nil
}

func (s *Sample) describe(ctx context.Context) (rows []Row, err error) {
	for v := 0; v < len(s.Names) && s.Draws > 0 && ctx.Err() == nil; v++ {
		rows = append(rows, s.row(v))
	}
	return rows, ctx.Err()
}

// row measures a circular parameter from its mean, so q5 may be the larger number.
func (s *Sample) row(v int) Row {
	if v >= len(s.Parameters) || !s.Parameters[v].Prior.Circular() {
		return s.linearRow(v, s.Values[v])
	}
	var c circle.Circle
	c.Lower, c.Upper = s.Parameters[v].Prior.Bounds()
	mean, sd := c.Moments(s.Values[v], s.Weights)
	r := s.linearRow(v, numeric.Map(s.Values[v], func(x float64) float64 { return c.Near(x, mean) }))
	r.Mean, r.SD, r.Median, r.Q5, r.Q95 = mean, sd, c.Wrap(r.Median), c.Wrap(r.Q5), c.Wrap(r.Q95)
	return r
}

func (s *Sample) linearRow(v int, values []float64) Row {
	const madOfNormal = 1.4826
	o := orderOf(values)
	m, nan := s.marginal(o), math.NaN()
	r := Row{
		Variable: s.Names[v], Mean: nan, Median: nan, SD: nan, MAD: nan, Q5: nan, Q95: nan,
		Rhat: nan, ESSBulk: nan, ESSTail: nan, ESSAncestral: nan, Undefined: 1,
	}
	if m.Empty() {
		return r
	}
	r.Median, r.Q5, r.Q95, r.Undefined = m.Quantile(0.5), m.Quantile(0.05), m.Quantile(0.95), 0
	folded := o.fold(r.Median)
	r.Mean, r.SD = m.moments()
	r.MAD = madOfNormal * s.marginal(folded).Quantile(0.5)
	if !o.isWhole() {
		r.Undefined = 1 - m.total()/floats.Sum(s.Weights)
	}
	if len(s.Chains) == 0 {
		r.ESSBulk = m.ess
	} else if o.isWhole() {
		r.Rhat, r.ESSBulk, r.ESSTail = s.halves().diagnose(o, folded, m)
	}
	if v < len(s.Parameters) {
		r.AtLower, r.AtUpper = pressedBounds(s.Parameters[v].Prior, m, r.ESSBulk)
	}
	return r
}
