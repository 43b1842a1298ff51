package posterior

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"abcdb/db"
	"abcdb/sampler"
)

// A Row describes one variable. NaN marks a figure that is undefined; draws
// that form no chains have no Rhat or ESSTail.
type Row struct {
	Variable                                               string
	Mean, Median, SD, MAD, Q5, Q95, Rhat, ESSBulk, ESSTail float64
	// ESSAncestral accounts for the common ancestors of particles.
	ESSAncestral float64

	// pressed has the warnings about the prior's bounds, and undefined is the
	// share of the posterior in which a derived quantity has no value.
	pressed   []string
	undefined float64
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
	// Findings has every check that suits the run, and Warnings the text of those
	// that failed.
	Findings []Finding
	Warnings []string
}

// Summarize reads a run's draws and describes them. A run without draws has no
// rows. Chains of unequal lengths are cut to the shortest for Rhat and the
// effective sizes, and only for those.
func Summarize(ctx context.Context, d *db.DB, run db.RunInfo, o Options) (Summary, error) {
	sample, err := Load(ctx, d, run, o)
	if err != nil {
		return Summary{}, err
	}
	return sample.Summarize(ctx, d, run, o.Database)
}

// Summarize is the function of that name, for draws that are already loaded.
// database is as in [Options].
func (s *Sample) Summarize(ctx context.Context, d *db.DB, run db.RunInfo, database string) (Summary, error) {
	rows, err := s.describe(ctx)
	if err != nil {
		return Summary{}, err
	}
	ancestral, err := s.AncestralESS(ctx, d, run)
	if err != nil {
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
	findings := judgeRun(run)
	if s.Draws > 0 {
		findings = append(findings, s.judge(run.Problem.Settings.Method, rows)...)
		findings = append(findings, s.storedChecks(run)...)
	}
	stored, err := storedFindings(ctx, d, run)
	summary.Findings = append(findings, stored...)
	for _, f := range summary.Findings {
		for i := range f.Text {
			f.Text[i] = addressed(f.Text[i], run.ID, database)
		}
		if f.State == Failed {
			summary.Warnings = append(summary.Warnings, f.Text...)
		}
	}
	return summary, err
}

func (s *Sample) describe(ctx context.Context) (rows []Row, err error) {
	for v := 0; v < len(s.Names) && s.Draws > 0 && ctx.Err() == nil; v++ {
		var parameter *sampler.Parameter
		if v < len(s.Parameters) {
			parameter = &s.Parameters[v]
		}
		rows = append(rows, s.row(s.Names[v], orderOf(s.Values[v]), parameter))
	}
	return rows, ctx.Err()
}

// row takes a nil parameter for a derived quantity.
func (s *Sample) row(name string, o ordered, parameter *sampler.Parameter) Row {
	const madOfNormal = 1.4826
	m, nan := s.marginal(o), math.NaN()
	r := Row{name, nan, nan, nan, nan, nan, nan, nan, nan, nan, nan, nil, 1}
	if m.Empty() {
		return r
	}
	r.Median, r.Q5, r.Q95, r.undefined = m.Quantile(0.5), m.Quantile(0.05), m.Quantile(0.95), 0
	folded := o.fold(r.Median)
	r.Mean, r.SD = m.moments()
	r.MAD = madOfNormal * s.marginal(folded).Quantile(0.5)
	if !o.isWhole() {
		r.undefined = 1 - m.total()/floats.Sum(s.Weights)
	}
	if len(s.Chains) == 0 {
		r.ESSBulk = m.ess
	} else if o.isWhole() {
		r.Rhat, r.ESSBulk, r.ESSTail = s.halves().diagnose(o, folded, m)
	}
	if parameter != nil {
		r.pressed = boundWarnings(*parameter, m, r.ESSBulk)
	}
	return r
}
