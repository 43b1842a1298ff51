package report

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/chart"
	"abcdb/internal/fetch"
	"abcdb/internal/words"
)

// endings has each outcome, in the order of the stages, under its name in SQL.
var endings = [...]struct {
	outcome string
	chart.Key
}{
	{"early_prior", key(chart.Ink{Colour: "#c9d0d9"}, "ruled out by the prior")}, {"early_surrogate", key(palette[4], "ruled out by the surrogate")},
	{"rejected", key(palette[3], "simulated and rejected")}, {"failed", key(black, "simulation failed")}, {"accepted", key(palette[0], "accepted")},
}

func (r *report) outcomes(ctx context.Context) (*section, error) {
	type phase struct {
		name  string
		total int64
		ended [len(endings)]int64
	}
	phases, err := fetch.All(ctx, r.db, r.run.ID, func(p *phase) []any {
		return []any{&p.name, &p.total, &p.ended[0], &p.ended[1], &p.ended[2], &p.ended[3], &p.ended[4]}
	}, `SELECT phase, sum(n_iter), sum(early_prior), sum(early_surrogate), sum(rejected), sum(failed), sum(accepted)
		FROM `+bundled("outcomes")+` GROUP BY phase ORDER BY instr('pilot warmup sample audit', phase)`)
	if err != nil || phases == nil {
		return nil, err
	}
	s := &section{
		ID: "proposals", Title: "Where the proposals ended",
		Text:  []string{"A proposal is a set of parameters that the sampler tried. One that is ruled out costs no simulation."},
		Table: &grid{Header: slices.Concat([]cell{text("Phase")}, cells("Proposals", "By prior", "By surrogate", "Rejected", "Failed", "Accepted", ""))},
	}
	for _, ending := range endings {
		s.Legend = append(s.Legend, ending.Key)
	}
	if r.run.Problem.Settings.Method.Traits().NeedsCheap {
		s.Legend[1].Name, s.Table.Header[3].Text = "ruled out by the cheap model", "By cheap model"
	}
	for _, p := range phases {
		row, bar := []cell{text(p.name), {Text: words.Count(p.total)}}, cell{}
		for k, n := range p.ended {
			row = append(row, cell{Text: words.Count(n)})
			bar.Bar = append(bar.Bar, stretch{endings[k].Ink.Colour, 100 * float64(n) / float64(p.total)})
		}
		s.Table.Rows = append(s.Table.Rows, append(row, bar))
	}
	// The proposals of other methods span the whole way from the prior.
	const most = 6
	if r.proposals != nil && r.run.Problem.Settings.Method.Traits().NeedsTolerance {
		s.Width = widthFor(min(r.plotted(), most))
		for p := range min(r.plotted(), most) {
			s.add(r.outcomeHistogram(p), low)
		}
	}
	return s, nil
}

func endedAs(proposals []proposal, outcome string) []proposal {
	return slices.DeleteFunc(slices.Clone(proposals), func(p proposal) bool { return p.outcome != outcome })
}

// outcomeHistogram stacks the outcomes, with the accepted at the bottom.
func (r *report) outcomeHistogram(p int) *chart.Chart {
	x, edges := binned(r.axisOver(r.proposals, p), 40)
	stacked := tally(x, len(edges)-1, column(r.proposals, p))
	c := chart.New("", x, chart.Axis{Max: 1.06 * slices.Max(stacked), Bare: true, Label: "proposals"})
	for _, ending := range endings {
		if ended := endedAs(r.proposals, ending.outcome); len(ended) > 0 {
			c.Areas(ending.Ink, skyline(edges, stacked))
			floats.Sub(stacked, tally(x, len(stacked), column(ended, p)))
		}
	}
	return c
}
