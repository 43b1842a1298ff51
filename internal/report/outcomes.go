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
var endings = [...]key{
	{"early_prior", "rejected by the prior"}, {"early_surrogate", "rejected by the surrogate"},
	{"rejected", "rejected after simulating"}, {"failed", "simulation failed"}, {"accepted", "accepted"},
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
		ID: "proposals", Title: "Where the proposals ended", Legend: slices.Clone(endings[:]), Wide: inTwos(r.plotted()),
		Text: []string{"A proposal that is rejected at one of the first two stages costs no simulation of the model. " +
			"A pilot's draws from the prior are accepted at any distance. The charts show the sampling phase."},
		Table: &grid{Header: slices.Concat([]cell{text("Phase")}, cells("Proposals", "By prior", "By surrogate", "Rejected", "Failed", "Accepted", ""))},
	}
	if r.run.Problem.Settings.Method.Traits().NeedsCheap {
		s.Legend[1].Name, s.Table.Header[3].Text = "rejected by the cheap model", "By cheap model"
	}
	for _, p := range phases {
		row, bar := []cell{text(p.name), {Text: words.Count(p.total)}}, cell{}
		for k, n := range p.ended {
			row = append(row, cell{Text: words.Count(n)})
			bar.Bar = append(bar.Bar, stretch{endings[k].Class, 100 * float64(n) / float64(p.total)})
		}
		s.Table.Rows = append(s.Table.Rows, append(row, bar))
	}
	switch {
	case r.proposals == nil:
	case r.plotted() == 2:
		s.Charts = []*chart.Chart{r.outcomeMap(), r.outcomeHistogram(0, wide, tall)}
	default:
		for p := range r.plotted() {
			s.Charts = append(s.Charts, r.outcomeHistogram(p, s.width(), low))
		}
	}
	return s, nil
}

func endedAs(proposals []proposal, outcome string) []proposal {
	return slices.DeleteFunc(slices.Clone(proposals), func(p proposal) bool { return p.outcome != outcome })
}

func thinned(proposals []proposal, most int) (kept []proposal) {
	for _, i := range evenly(len(proposals), most) {
		kept = append(kept, proposals[i])
	}
	return kept
}

func (r *report) outcomeMap() *chart.Chart {
	const dots = 5000
	c, shown := chart.New("", r.axisOver(r.proposals, 0), r.axisOver(r.proposals, 1), wide, tall), thinned(r.proposals, dots)
	for _, ending := range endings {
		var points []chart.Point
		for i, p := range endedAs(shown, ending.Class) {
			points = append(points, chart.Point{X: r.spread(0, i, p.theta[0]), Y: r.spread(1, i, p.theta[1])})
		}
		c.Dots(ending.Class, points)
	}
	return c
}

// outcomeHistogram stacks the outcomes, with the accepted at the bottom.
func (r *report) outcomeHistogram(p int, width, height float64) *chart.Chart {
	x, edges := binned(r.axisOver(r.proposals, p), 40)
	stacked := tally(x, len(edges)-1, column(r.proposals, p))
	c := chart.New("", x, chart.Axis{Max: 1.06 * slices.Max(stacked), Bare: true}, width, height)
	for _, ending := range endings {
		if ended := endedAs(r.proposals, ending.Class); len(ended) > 0 {
			c.Areas(ending.Class, skyline(edges, stacked))
			floats.Sub(stacked, tally(x, len(stacked), column(ended, p)))
		}
	}
	return c
}
