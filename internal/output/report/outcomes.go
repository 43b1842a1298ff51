package report

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/words"
	"abcdb/internal/output/chart"
	"abcdb/internal/output/runsql"
	"abcdb/sampler"
)

// An ending is an outcome, under its name in SQL and as the heading of a column.
type ending struct {
	outcome, heading string
	ink              chart.Ink
}

const outcomeCount = 5

// endings are in the order of the stages.
func (r *report) endings() [outcomeCount]ending {
	screen := cmp.Or(r.row.Screen, "surrogate")
	return [...]ending{
		{"early_prior", "By prior", chart.Ink{Colour: "#c9d0d9", Name: "ruled out by the prior"}},
		{"early_surrogate", "By " + screen, palette[4].Named("ruled out by the " + screen)},
		{"rejected", "Rejected", palette[3].Named("simulated and rejected")},
		{"failed", "Failed", black.Named("simulation failed")},
		{"accepted", "Accepted", palette[0].Named("accepted")},
	}
}

func (r *report) outcomes(ctx context.Context) (*section, error) {
	type phase struct {
		name  string
		total int64
		ended [outcomeCount]int64
	}
	phases, err := runsql.All(ctx, r.db, r.run.ID, func(p *phase) []any {
		return []any{&p.name, &p.total, &p.ended[0], &p.ended[1], &p.ended[2], &p.ended[3], &p.ended[4]}
	}, `SELECT phase, sum(n), sum(prior), sum(screen), sum(rejected), sum(failed), sum(n - prior - screen - rejected - failed)
		FROM (SELECT s.phase, count(*) AS n, sum(l.outcome = ?) AS prior, sum(l.outcome = ?) AS screen, sum(l.outcome = ?) AS rejected, sum(l.outcome = ?) AS failed
			FROM streams s CROSS JOIN log l ON l.id > s.stream_id << 32 AND l.id < (s.stream_id + 1) << 32
			WHERE s.rule IS NOT NULL GROUP BY s.stream_id) -- which is the log's own order, and needs no sort
		GROUP BY phase ORDER BY instr('pilot warmup sample audit', phase)`, sampler.EarlyPrior, sampler.EarlySurrogate, sampler.Rejected, sampler.Failed)
	if err != nil || phases == nil {
		return nil, err
	}
	s := &section{
		ID: "proposals", Title: "Where the proposals ended",
		Text: []string{"A proposal is a set of parameters that the sampler tried. One that is ruled out costs no simulation. " +
			"A draw from the prior that no tolerance has judged counts as accepted."},
		Table: &grid{Header: []cell{text("Phase"), {Text: "Proposals"}}},
	}
	endings := r.endings()
	for k, ending := range endings {
		s.Table.Header = append(s.Table.Header, cell{Text: ending.heading})
		if slices.ContainsFunc(phases, func(p phase) bool { return p.ended[k] > 0 }) {
			s.TableKeys = append(s.TableKeys, chart.Patch(ending.ink))
		}
	}
	s.Table.Header = append(s.Table.Header, cell{})
	for _, p := range phases {
		row, bar := []cell{text(p.name), {Text: words.Count(p.total)}}, cell{}
		for k, n := range p.ended {
			row = append(row, cell{Text: words.Count(n)})
			bar.Bar = append(bar.Bar, stretch{endings[k].ink.Colour, 100 * float64(n) / float64(p.total)})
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
	for _, ending := range r.endings() {
		if ended := endedAs(r.proposals, ending.outcome); len(ended) > 0 {
			c.Areas(ending.ink, skyline(edges, stacked))
			floats.Sub(stacked, tally(x, len(stacked), column(ended, p)))
		}
	}
	return c
}
