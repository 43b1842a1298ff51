package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"abcdb/internal/chart"
	"abcdb/internal/fetch"
	"abcdb/internal/posterior"
	"abcdb/internal/verdict"
	"abcdb/internal/words"
	"abcdb/sampler"
)

// surrogate plots the h that was stored with the proposals, so it shows exactly
// what decided, after the guard.
func (r *report) surrogate(ctx context.Context) (*section, error) {
	dots := min(1200, 16_000/r.plotted())
	training, err := fetch.All(ctx, r.db, r.run.ID, func(p *proposal) []any { return r.withTheta(&p.theta, &p.distance) },
		`SELECT distance, `+r.thetaColumns()+` FROM training_points WHERE surrogate_version = 1`)
	judged, stream := r.judgedByH()
	if err != nil || training == nil || judged == nil {
		return nil, err
	}
	s := &section{
		ID: "surrogate", Title: "The surrogate", Wide: inTwos(r.plotted() + 1),
		Legend: []key{{"training", "distance of a training simulation"}, {"predicted", "h of a proposal"}},
	}
	if s.Text, err = r.aboutSurrogate(ctx, len(training)); err != nil {
		return nil, err
	}
	y, height := distanceAxis(training, judged, stream), 0.7*s.width()
	training = thinned(slices.DeleteFunc(training, func(p proposal) bool { return p.distance.Number() > y.Max }), dots)
	drawTolerances := func(c *chart.Chart) {
		c.Horizontal("plain dashed", stream.Tolerance.Epsilon, "ε")
		if own := stream.Screen.Epsilon; own > 0 && own != stream.Tolerance.Epsilon {
			c.Horizontal("predicted dashed", own, "ε of h")
		}
		s.Charts = append(s.Charts, c)
	}
	shown := thinned(judged, dots)
	for p := range r.plotted() {
		c := chart.New("", r.axisOver(slices.Concat(training, shown), p), y, s.width(), height)
		c.Dots("predicted", r.against(shown, p, func(p proposal) float64 { return p.h.Number() }))
		c.Dots("training", r.against(training, p, func(p proposal) float64 { return p.distance.Number() }))
		drawTolerances(c)
	}
	if simulated := slices.DeleteFunc(judged, func(p proposal) bool { return p.distance.Missing() }); len(simulated) > 0 {
		s.Legend = append(s.Legend, key{"posterior", "distance of a simulated proposal"})
		drawTolerances(distanceAgainstH(thinned(simulated, dots), y, s.width(), height))
	}
	return s, nil
}

// judgedByH returns the proposals that have an h under the last tolerance, and a
// stream with that tolerance.
func (r *report) judgedByH() (judged []proposal, last sampler.Stream) {
	for _, s := range r.run.Streams {
		if s.Phase == sampler.PhaseSample && s.Rule != "" && s.Records > 0 {
			last = s
		}
	}
	alike := map[int]bool{}
	for _, s := range r.run.Streams {
		if s.Phase == sampler.PhaseSample && s.Tolerance == last.Tolerance {
			alike[s.Chain] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(r.proposals), func(p proposal) bool { return p.h.Missing() || !alike[p.chain] }), last
}

// distanceAxis leaves out distances far above the tolerance, which can dwarf it.
func distanceAxis(training, judged []proposal, s sampler.Stream) chart.Axis {
	var values []float64
	for _, p := range slices.Concat(training, judged) {
		values = append(values, p.distance.Number(), p.h.Number())
	}
	from, to := central(values, 0.001)
	highest := max(s.Tolerance.Epsilon, s.Screen.Epsilon)
	if math.IsInf(highest, 1) {
		highest = to
	}
	from = min(from, 0.95*s.Tolerance.Epsilon)
	return chart.Axis{Label: "distance", Min: from, Max: max(min(to, highest+2.5*(highest-from)), highest)}.Padded(0.05)
}

func (r *report) against(proposals []proposal, p int, y func(proposal) float64) (points []chart.Point) {
	for i, proposal := range proposals {
		points = append(points, chart.Point{X: r.spread(p, i, proposal.theta[p]), Y: y(proposal)})
	}
	return points
}

func distanceAgainstH(simulated []proposal, y chart.Axis, width, height float64) *chart.Chart {
	var (
		points []chart.Point
		hs     []float64
	)
	for _, p := range simulated {
		points, hs = append(points, chart.Point{X: p.h.Number(), Y: p.distance.Number()}), append(hs, p.h.Number())
	}
	x := chart.Axis{Label: "h (the line is distance = h)"}
	x.Min, x.Max = central(hs, 0)
	x = x.Padded(0.05)
	c := chart.New("", x, y, width, height)
	c.Dots("posterior", points)
	c.Lines("predicted", []chart.Point{{X: x.Min, Y: x.Min}, {X: x.Max, Y: x.Max}})
	return c
}

func (r *report) aboutSurrogate(ctx context.Context, trained int) ([]string, error) {
	settings := r.run.Problem.Settings
	about := fmt.Sprintf("A Gaussian process learned the distance from %s simulations. ", words.Count(int64(trained)))
	quantile := fmt.Sprintf("h is the %s quantile of its prediction", words.Percent(settings.Surrogate.Quantile))
	role := settings.Method.Traits().Surrogate
	switch role {
	case sampler.Emulates:
		return []string{about + "h is the centre of its prediction, which stands in for the simulator."}, nil
	case sampler.Guides:
		about += quantile + ". It only guides where to simulate, and the weights make up for its errors."
	default:
		about += quantile + ", and a proposal whose h is not below ε is rejected without a simulation."
	}
	if settings.Surrogate.Focus {
		about += " The fit is focused on ε, so h levels off a little above it."
	}
	coverage, err := fetch.Column[float64](ctx, r.db, r.run.ID, `SELECT sum(coverage * n_sim) / sum(n_sim) FROM `+bundled("coverage")+` GROUP BY run_id`)
	if len(coverage) > 0 {
		about += fmt.Sprintf(" Of the proposals that were simulated, %s had a distance of at least h.", words.Percent(coverage[0]))
	}
	if err != nil || role == sampler.Guides {
		return []string{about}, err
	}
	loss, err := r.aboutLoss(ctx)
	return []string{about, loss}, err
}

func (r *report) aboutLoss(ctx context.Context) (string, error) {
	guards, err := fetch.All(ctx, r.db, r.run.ID, func(g *sampler.Guard) []any { return []any{&g.Epsilon, &g.Points, &g.Shift, &g.Unguarded, &g.Loss} },
		`SELECT epsilon, n_points, shift, unguarded_loss, loss FROM guards WHERE n_points > 0 ORDER BY surrogate_version DESC, epsilon LIMIT 1`)
	if err != nil {
		return "", err
	}
	var about string
	for _, g := range guards {
		about = fmt.Sprintf("Judged by %s pilot simulations within %s, h removes about %s of the posterior", words.Count(int64(g.Points)), brief(g.Epsilon), words.Percent(g.Loss))
		if g.Shift > 0 {
			about += fmt.Sprintf(" (%s before the guard lowered it by %s)", words.Percent(g.Unguarded), brief(g.Shift))
		}
		about += ". "
	}
	audit, audited, err := posterior.LatestAudit(ctx, r.db, r.run)
	if !audited {
		return about + "No audit has measured the loss with new simulations.", err
	}
	about += fmt.Sprintf("An audit spent %s simulations.", words.Count(audit.Simulations))
	lines, _ := verdict.Audit(r.run, audit)
	for _, line := range lines {
		about += " " + line
	}
	return about, err
}
