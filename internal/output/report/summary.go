package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/internal/base/words"
	"abcdb/internal/output/chart"
	"abcdb/internal/output/verdict"
)

func (r *report) facts() []fact {
	s := r.run.Problem.Settings
	simulations, _ := r.run.Simulations()
	facts := []fact{{"Method", string(s.Method)}, {"Status", string(r.run.Status)}}
	if s.Method.Traits().NeedsTolerance {
		facts = append(facts, fact{"Tolerance ε", brief(r.run.Epsilon)}, fact{"Kernel", string(s.Kernel)})
		if r.data.Values != nil {
			facts = append(facts, fact{"Distance", r.problem.DistanceName()})
		}
	}
	if e := r.run.Evidence; e != nil {
		facts = append(facts, fact{"Log evidence", rounded(e.Log, e.SE) + " ± " + rounded(e.SE, e.SE)})
	}
	return append(facts, fact{"Simulations", words.Count(simulations)}, fact{"Seed", fmt.Sprint(s.Seed)},
		fact{"Started", r.run.Started.Format("2006-01-02 15:04 UTC")})
}

func (o overlay) summaryTable(context.Context) (*section, error) {
	s, chains := &section{ID: "summary", Title: "Summary"}, false
	var names []string
	for _, r := range o {
		s.Text, chains = append(s.Text, r.aboutDraws()), chains || len(r.sample.Chains) > 0
		for _, row := range r.summary.Rows {
			names = append(names, row.Variable)
		}
	}
	if s.Text = o.attribute(s.Text); names == nil {
		return s, nil
	}
	s.Table = &grid{Header: slices.Concat([]cell{text("Variable"), text("Prior")}, cells("Mean", "Median", "SD", "5%", "95%", "ESS"))}
	if chains {
		s.Table.Header = append(s.Table.Header, cells("Tail ESS", "R-hat")...)
	}
	columns := len(s.Table.Header)
	if len(o) > 1 {
		s.Table.Header = slices.Insert(s.Table.Header, 1, text("Run"))
	}
	names, _ = tabular.Distinct(names)
	for _, name := range names {
		for _, r := range o {
			if v := slices.Index(r.sample.Names, name); v >= 0 && r.sample.Draws > 0 {
				line := r.summaryRow(v)[:columns]
				if len(o) > 1 {
					line = slices.Insert(line, 1, text(r.name()))
				}
				s.Table.Rows = append(s.Table.Rows, line)
			}
		}
	}
	return s, nil
}

func (r *report) summaryRow(v int) []cell {
	row, isParameter := r.summary.Rows[v], v < len(r.sample.Parameters)
	line := []cell{text(row.Variable), text("derived")}
	if isParameter {
		line[1] = text(r.sample.Parameters[v].Prior.String())
	}
	for _, x := range []float64{row.Mean, row.Median, row.SD, row.Q5, row.Q95} {
		resolution := row.SD / 20
		if row.Q5 > 0 {
			resolution = min(resolution, x/10) // a quantile may be far smaller than the sd
		}
		line = append(line, cell{Text: rounded(x, resolution)})
	}
	size := func(ess float64) cell {
		return judged(whole(ess), isParameter && ess < verdict.LowESS(r.run.Problem.Settings.Method))
	}
	return append(line, size(row.Effective()), size(row.ESSTail), judged(rounded(row.Rhat, 0.001), isParameter && row.Rhat > verdict.HighRhat))
}

func (r *report) aboutDraws() string {
	draws := words.Count(r.sample.Draws)
	switch method := r.run.Problem.Settings.Method; {
	case r.sample.Draws == 0:
		return words.Sentence(verdict.NoDraws(r.run))
	case method.HasParticles():
		return fmt.Sprintf("From the %s particles of the last whole generation. The effective sample size (ESS) accounts for their common ancestors.", draws)
	case method.Weighted():
		return fmt.Sprintf("From %s weighted draws. The effective sample size (ESS) is the number of equal draws that they are worth.", draws)
	case !method.HasChains():
		return fmt.Sprintf("From %s independent draws.", draws)
	case r.sample.Thin > 1:
		draws += fmt.Sprintf(" thinned (1 in %s)", words.Count(r.sample.Thin))
	}
	return fmt.Sprintf("From %s draws after warm-up. R-hat is near 1 if the chains agree, and the effective sample size (ESS) is the number of independent draws that they are worth.", draws)
}

func judged(text string, doubtful bool) cell {
	if doubtful {
		return cell{Text: text, Class: "doubtful"}
	}
	return cell{Text: text}
}

const undefined = "–"

// brief writes four significant digits.
func brief(x float64) string {
	switch {
	case math.IsNaN(x):
		return undefined
	case math.IsInf(x, 1):
		return "∞"
	}
	return fmt.Sprintf("%.4g", x)
}

func rounded(x, resolution float64) string {
	if !(resolution > 0) || !numeric.Finite(x) {
		return brief(x)
	}
	return chart.Number(x, resolution)
}

func whole(x float64) string {
	if math.IsNaN(x) {
		return undefined
	}
	return words.Count(int64(math.Round(x)))
}
