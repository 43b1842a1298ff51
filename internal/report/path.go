package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/chart"
	"abcdb/internal/fetch"
	"abcdb/internal/posterior"
	"abcdb/internal/verdict"
	"abcdb/internal/words"
)

// progression shows how a parameter's distribution moves along an axis.
func (r *report) progression(p int, x chart.Axis, steps ribbon) *chart.Chart {
	from, to := central(steps.extremes(), 0)
	y := parameterAxis(r.run.Problem.Parameters[p], from, to).Padded(0.08)
	c := chart.New("", x.Padded(0), y)
	steps.draw(c, y, r.ink, len(steps.xs) > 1)
	return c
}

// addStages adds a chart for each parameter, from a query of a stage and theta
// in the order of the stages. The posterior, if there is one, comes last.
func (r *report) addStages(ctx context.Context, s *section, label, query string) error {
	type member struct {
		stage float64
		theta []float64
	}
	members, err := fetch.All(ctx, r.db, r.run.ID, func(m *member) []any { return r.withTheta(&m.theta, &m.stage) }, query)
	if err != nil || members == nil {
		return err
	}
	for p := range r.plotted() {
		var (
			steps  ribbon
			values []float64
		)
		for i, m := range members {
			if values = append(values, m.theta[p]); i+1 == len(members) || members[i+1].stage != m.stage {
				steps.add(m.stage, posterior.Of(values))
				values = nil
			}
		}
		x := chart.Axis{Label: label, Min: steps.xs[0], Max: steps.xs[len(steps.xs)-1], Whole: true}
		if r.variables != nil {
			x.Label, x.Max = label+" (last: the posterior)", x.Max+1
			steps.add(x.Max, r.variables[p].marginal)
		}
		s.add(r.progression(p, x, steps), low+10)
	}
	return nil
}

// tempering shows how a run with a likelihood got from the prior to the posterior.
func (r *report) tempering(ctx context.Context) (*section, error) {
	if !r.run.Problem.Settings.Method.Traits().NeedsLikelihood {
		return nil, nil
	}
	powers, err := fetch.All(ctx, r.db, r.run.ID, func(p *chart.Point) []any { return []any{&p.X, &p.Y} },
		`SELECT (SELECT sum(n_simulated) FROM streams e WHERE e.stream_id <= s.stream_id), power FROM streams s WHERE power > 0 ORDER BY stream_id`)
	if err != nil {
		return nil, err
	}
	s := &section{
		ID: "path", Title: "From the prior to the posterior", Width: widthFor(2 + r.plotted()), Legend: ribbonKeys(r.ink, "the particles"),
		Text: []string{"Generations of particles felt more and more of the likelihood, until its power reached 1. " +
			"Weighted draws around them then gave the posterior; if a few weights dwarf the rest, it is rough."},
	}
	if powers != nil {
		y := chart.Axis{Label: "power", Min: min(powers[0].Y, 0.1), Max: 1, Log: true}.Padded(0.08)
		c := chart.New("", chart.Axis{Label: "simulations spent", Max: 1.04 * float64(r.run.Spent()), Whole: true}, y)
		joined(c, r.ink, append(powers, chart.Point{X: float64(r.run.Spent()), Y: powers[len(powers)-1].Y}))
		s.add(c, low+10)
	}
	if r.sample.Draws > 0 {
		s.add(r.weightChart(), low+10)
	}
	err = r.addStages(ctx, s, "generation", `SELECT generation, `+r.thetaColumns()+` FROM particles WHERE particle % (1 + CAST(1 / weight / 400 AS INTEGER)) = 0 ORDER BY generation`)
	if s.Figures == nil {
		return nil, err
	}
	return s, err
}

// weightChart shows which weights the posterior's mass rests on.
func (r *report) weightChart() *chart.Chart {
	const bins = 40
	w := r.sample.Weights
	typical := floats.Dot(w, w) / floats.Sum(w)
	x, edges := binned(chart.Axis{Label: "weight of a draw, over the typical", Min: 0.02, Max: max(2*floats.Max(w)/typical, 10), Log: true}, bins)
	masses := make([]float64, bins)
	for _, weight := range w {
		masses[int(bins*max(x.Share(weight/typical), 0))] += weight
	}
	c := chart.New("", x, chart.Axis{Label: "posterior mass", Max: 1.08 * slices.Max(masses), Bare: true})
	c.Areas(r.ink.Faint(0.6), skyline(edges, masses))
	return c
}

// rounds shows what the networks of a learned run were trained on.
func (r *report) rounds(ctx context.Context) (*section, error) {
	if !r.run.Problem.Settings.Method.Traits().NeedsOutputs {
		return nil, nil
	}
	type round struct {
		number, trained, networks, units int64
		layout                           string
	}
	rounds, err := fetch.All(ctx, r.db, r.run.ID, func(f *round) []any { return []any{&f.number, &f.trained, &f.networks, &f.units, &f.layout} }, `
		SELECT version, n_trained, coalesce(description ->> 'networks', 0), coalesce(description ->> 'units', 0), coalesce(description ->> 'layout', '')
		FROM fits WHERE role = 'likelihood' ORDER BY version`)
	if err != nil || rounds == nil {
		return nil, err
	}
	s := &section{
		ID: "path", Title: "Rounds of learning", Width: widthFor(r.plotted()), Legend: ribbonKeys(r.ink, "the simulations learned from"),
		Text: []string{"In each round, networks learned the likelihood from the simulations around the answer so far. " +
			"The posterior should lie well inside those of the last round."},
		Table: &grid{Header: append(cells("Round", "Simulations learned from", "Networks", "Units"), text("Layout"))},
	}
	var most int64
	for _, f := range rounds {
		most = max(most, f.trained)
		s.Table.Rows = append(s.Table.Rows, append(cells(fmt.Sprint(f.number), words.Count(f.trained), fmt.Sprint(f.networks), fmt.Sprint(f.units)), text(f.layout)))
	}
	return s, r.addStages(ctx, s, "round", fmt.Sprintf(`
		SELECT f.version, %s FROM fit_simulations f CROSS JOIN log l ON l.id = simulation_id
		WHERE role = 'likelihood' AND simulation_id %% %d = 0 ORDER BY f.version`, r.thetaColumns(), 1+most/5000))
}

// checks has the figures behind the verdict.
func (r *report) checks(context.Context) (*section, error) {
	if len(r.run.Checks) == 0 {
		return nil, nil
	}
	s := &section{ID: "checks", Title: "Stored checks", Table: &grid{Header: []cell{text("Check"), text("Parameter"), text("Measure"), {Text: "Value"}, text("Result")}}}
	for _, c := range r.run.Checks {
		state, value := verdict.Failed, rounded(c.Value, min(math.Abs(c.Value)/50, 1))
		if c.Passed {
			state = verdict.Passed
		}
		s.Table.Rows = append(s.Table.Rows, []cell{text(c.Name), text(c.Parameter), text(verdict.Measure(c.Name)), judged(value, !c.Passed), text(string(state))})
	}
	return s, nil
}
