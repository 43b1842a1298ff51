package report

import (
	"context"
	"fmt"
	"math"
	"path/filepath"

	"abcdb/internal/chart"
	"abcdb/internal/posterior"
	"abcdb/internal/words"
)

func (r *report) problemName() string {
	switch {
	case r.problem == nil:
		return ""
	case r.problem.File == "":
		return r.problem.Example
	case filepath.Base(r.problem.File) == "problem.toml":
		return filepath.Base(filepath.Dir(r.problem.File))
	}
	return filepath.Base(r.problem.File)
}

func (r *report) facts() []fact {
	s := r.run.Problem.Settings
	simulations, _ := r.run.Simulations()
	facts := []fact{
		{"Method", string(s.Method)}, {"Status", string(r.run.Status)},
		{"Tolerance ε", brief(r.run.Epsilon)}, {"Kernel", string(s.Kernel)},
	}
	if r.problem != nil && r.problem.Observed != nil {
		facts = append(facts, fact{"Distance", r.distanceName()})
	}
	return append(facts, fact{"Simulations", words.Count(simulations)}, fact{"Seed", fmt.Sprint(s.Seed)},
		fact{"Started", r.run.Started.Format("2006-01-02 15:04 UTC")})
}

func (r *report) distanceName() string {
	d := r.problem.Distance
	name := d.Metric
	switch {
	case d.Summaries == "regression":
		name += " of regression summaries"
	case d.Transform == "log":
		name += " of logarithms"
	}
	if d.Scale == "mad" {
		name += ", scaled"
	}
	return name
}

func (r *report) summaryTable(context.Context) (*section, error) {
	s := &section{ID: "summary", Title: "Summary"}
	if r.sample.Draws == 0 {
		s.Text = []string{"The run has no draws yet."}
		return s, nil
	}
	method := r.run.Problem.Settings.Method
	s.Text = []string{r.aboutDraws()}
	s.Table = &grid{Header: append([]cell{text("Parameter"), text("Prior")}, cells("Mean", "Median", "SD", "MAD", "5%", "95%")...)}
	if method.HasChains() {
		s.Table.Header = append(s.Table.Header, cells("R-hat", "Bulk ESS", "Tail ESS")...)
	} else {
		s.Table.Header = append(s.Table.Header, cells("ESS")...)
	}
	for p, row := range r.summary.Rows[:len(r.sample.Parameters)] {
		prior := r.sample.Parameters[p].Prior
		line := []cell{text(row.Variable), text(prior.String())}
		for _, x := range []float64{row.Mean, row.Median, row.SD, row.MAD, row.Q5, row.Q95} {
			resolution := row.SD / 100
			if prior.LogScale() {
				resolution = min(resolution, x/10) // a quantile may be far smaller than the sd
			}
			line = append(line, cell{Text: rounded(x, resolution)})
		}
		size := func(ess float64) cell { return judged(whole(ess), ess < posterior.LowESS(method)) }
		if method.HasChains() {
			line = append(line, judged(rounded(row.Rhat, 0.001), row.Rhat > posterior.HighRhat), size(row.ESSBulk), size(row.ESSTail))
		} else {
			line = append(line, size(row.ESSBulk))
		}
		s.Table.Rows = append(s.Table.Rows, line)
	}
	return s, nil
}

func (r *report) aboutDraws() string {
	draws := words.Count(r.sample.Draws)
	switch method := r.run.Problem.Settings.Method; {
	case method.HasParticles():
		return fmt.Sprintf("From the %s particles of the last whole generation. The effective sample size (ESS) counts identical particles as one.", draws)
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
	if !(resolution > 0) || math.IsNaN(x) || math.IsInf(x, 0) {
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
