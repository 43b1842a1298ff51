package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/words"
	"abcdb/internal/output/chart"
	"abcdb/internal/output/runsql"
	"abcdb/internal/output/table"
	"abcdb/internal/output/verdict"
	"abcdb/sampler"
)

// surrogate plots the predictions that were stored with the proposals, so it
// shows exactly what decided.
func (r *report) surrogate(ctx context.Context) (s *section, err error) {
	traits := r.run.Problem.Settings.Method.Traits()
	judged := r.lastJudged()
	if traits.Surrogate == sampler.NoSurrogate || len(judged) == 0 {
		return nil, nil
	}
	s = &section{ID: "surrogate", Title: "The surrogate", Width: wide}
	if s.Text, err = r.aboutSurrogate(ctx); err != nil {
		return nil, err
	}
	var points []chart.Point
	simulated := slices.DeleteFunc(judged, func(p proposal) bool { return p.result.Missing() })
	for _, i := range evenly(len(simulated), 1000) {
		points = append(points, chart.Point{X: simulated[i].h.Number(), Y: simulated[i].result.Number()})
	}
	if points == nil {
		return s, nil
	}
	quantity, guesses := r.row.Input.Quantity, numeric.Map(points, func(p chart.Point) float64 { return p.X })
	x, y := axisOf("the best "+quantity+" that the surrogate expected", guesses, 0.01), axisOf("simulated "+quantity, append(heights(points), r.run.Epsilon), 0.01)
	x.Log, y.Log = false, false
	x, y = x.Padded(0.05), y.Padded(0.1)
	c := chart.New("", x, y)
	c.Dots(r.ink.Sized(3).Faint(0.35).Named("a simulated proposal"), points)
	c.Lines(palette[4].Named("as good as it expected at best"), []chart.Point{{X: max(x.Min, y.Min), Y: max(x.Min, y.Min)}, {X: min(x.Max, y.Max), Y: min(x.Max, y.Max)}})
	if traits.NeedsTolerance {
		c.Horizontal(dashed, r.run.Epsilon, "tolerance")
	}
	s.add(c, 240)
	return s, nil
}

// lastJudged returns the proposals with a prediction, of the last generation or
// batch that has some, or of all chains.
func (r *report) lastJudged() []proposal {
	judged := slices.DeleteFunc(slices.Clone(r.proposals), func(p proposal) bool { return p.h.Missing() })
	if len(judged) == 0 || r.run.Problem.Settings.Method.HasChains() {
		return judged
	}
	last := slices.Max(numeric.Map(judged, func(p proposal) sampler.StreamID { return p.stream }))
	return slices.DeleteFunc(judged, func(p proposal) bool { return p.stream != last })
}

func (r *report) aboutSurrogate(ctx context.Context) ([]string, error) {
	const intro = "The surrogate is a Gaussian process that learned from earlier simulations how well a proposal will match the data. "
	if r.row.SurrogateDid != "" {
		return []string{intro + r.row.SurrogateDid}, nil
	}
	about := intro + "Where even its most hopeful guess missed the tolerance, the proposal was rejected without a simulation."
	coverage, err1 := runsql.Value[table.Cell](ctx, r.db, r.run.ID, `SELECT sum(coverage * n_sim) / sum(n_sim) FROM `+bundled("coverage"))
	if !coverage.Missing() {
		about += fmt.Sprintf(" Of those that were simulated, %s did better than that guess.", words.Percent(1-coverage.Number()))
	}
	loss, err2 := r.aboutLoss(ctx)
	return []string{about, loss}, cmp.Or(err1, err2)
}

func (r *report) aboutLoss(ctx context.Context) (string, error) {
	guards, err := runsql.All(ctx, r.db, r.run.ID, func(g *sampler.Guard) []any { return []any{&g.Points, &g.Loss} },
		`SELECT * FROM (SELECT n_points, loss FROM guards WHERE n_points > 0 ORDER BY epsilon, surrogate_version DESC LIMIT 1) WHERE loss > 0`)
	if err != nil {
		return "", err
	}
	var about string
	for _, g := range guards {
		about = fmt.Sprintf("Judged by %s of the run's own simulations, that removes up to about %s of the posterior. ", words.Count(int64(g.Points)), words.Percent(g.Loss))
	}
	audit, audited, err := verdict.LatestAudit(ctx, r.db, r.run)
	if !audited {
		return about + "No audit has measured the loss with new simulations.", err
	}
	about += fmt.Sprintf("An audit spent %s simulations.", words.Count(audit.Simulations))
	lines, _ := verdict.Audit(r.run, audit)
	return strings.Join(append([]string{about}, lines...), " "), err
}
