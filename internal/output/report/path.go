package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/methods"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/words"
	"abcdb/internal/output/chart"
	"abcdb/internal/output/posterior"
	"abcdb/internal/output/runsql"
)

// path is the section that the method's row names, if any.
func (r *report) path(ctx context.Context) (*section, error) {
	if build := map[methods.Path]builder{methods.Tempering: r.tempering, methods.Rounds: r.rounds}[r.row.Path]; build != nil {
		return build(ctx)
	}
	return nil, nil
}

// progression shows how a parameter's distribution moves along an axis. Its scale
// takes in that many of the last steps.
func (r *report) progression(p int, x chart.Axis, steps ribbon, of string, framed int) *chart.Chart {
	from, to := central(ribbon{bands: steps.bands[max(len(steps.bands)-framed, 0):]}.extremes(), 0)
	y := parameterAxis(r.run.Problem.Parameters[p], from, to).Padded(0.08)
	c := chart.New("", x.Padded(0), y)
	steps.joined = len(steps.xs) > 1
	steps.draw(c, y, r.ink, of)
	return c
}

// stages are the way of a method to its posterior.
type stages struct {
	// Each has a name, and holds values of the parameters.
	name, holds string
	// query gives a stage and theta, in the order of the stages.
	query string
	// framed is as in [report.progression].
	framed int
}

// addStages adds a chart for each parameter. The posterior, if there is one, comes last.
func (r *report) addStages(ctx context.Context, s *section, way stages) error {
	type member struct {
		stage float64
		theta []float64
	}
	members, err := runsql.All(ctx, r.db, r.run.ID, func(m *member) []any { return runsql.WithTheta(&m.theta, r.plotted(), &m.stage) }, way.query)
	if err != nil || members == nil {
		return err
	}
	for p := range r.plotted() {
		var steps ribbon
		for _, stage := range groupBy(members, func(m member) float64 { return m.stage }) {
			steps.add(stage[0].stage, posterior.Of(numeric.Map(stage, func(m member) float64 { return m.theta[p] })))
		}
		x := chart.Axis{Label: way.name, Min: steps.xs[0], Max: steps.xs[len(steps.xs)-1], Whole: true}
		if r.variables != nil {
			x.Label, x.Max = way.name+" (last: the posterior)", x.Max+1
			steps.add(x.Max, r.variables[p].marginal)
		}
		s.add(r.progression(p, x, steps, way.holds, way.framed), low+10)
	}
	return nil
}

// tempering shows how a run with a likelihood got from the prior to the posterior.
func (r *report) tempering(ctx context.Context) (*section, error) {
	powers, err := runsql.All(ctx, r.db, r.run.ID, func(p *chart.Point) []any { return []any{&p.X, &p.Y} },
		`SELECT (SELECT sum(n_simulated) FROM streams e WHERE e.stream_id <= s.stream_id), power FROM streams s WHERE power > 0 ORDER BY stream_id`)
	if err != nil {
		return nil, err
	}
	s := &section{
		ID: "path", Title: "From the prior to the posterior", Width: widthFor(2 + r.plotted()),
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
	err = r.addStages(ctx, s, stages{
		name: "generation", holds: "the particles", framed: math.MaxInt,
		query: `SELECT generation, ` + runsql.ThetaColumns(r.plotted()) + ` FROM particles WHERE particle % (1 + CAST(1 / weight / 400 AS INTEGER)) = 0 ORDER BY generation`,
	})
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
	type round struct {
		number, trained, networks, units int64
		layout                           string
	}
	rounds, err := runsql.All(ctx, r.db, r.run.ID, func(f *round) []any { return []any{&f.number, &f.trained, &f.networks, &f.units, &f.layout} }, `
		SELECT version, n_trained, coalesce(description ->> 'networks', 0), coalesce(description ->> 'units', 0), coalesce(description ->> 'layout', '')
		FROM fits WHERE role = 'likelihood' ORDER BY version`)
	if err != nil || rounds == nil {
		return nil, err
	}
	s := &section{
		ID: "path", Title: "Rounds of learning", Width: widthFor(r.plotted()),
		Text: []string{"In each round, networks learned the likelihood from the simulations around the answer so far. " +
			"The posterior should lie well inside those of the last round, so earlier ones may run off the scale."},
		Table: &grid{Header: append(cells("Round", "Simulations learned from", "Networks", "Units"), text("Layout"))},
	}
	var most int64
	for _, f := range rounds {
		most = max(most, f.trained)
		s.Table.Rows = append(s.Table.Rows, append(cells(fmt.Sprint(f.number), words.Count(f.trained), fmt.Sprint(f.networks), fmt.Sprint(f.units)), text(f.layout)))
	}
	return s, r.addStages(ctx, s, stages{
		name: "round", holds: "the simulations learned from", framed: 3,
		query: fmt.Sprintf(`
		SELECT f.version, %s FROM fit_simulations f CROSS JOIN log l ON l.id = simulation_id
		WHERE role = 'likelihood' AND simulation_id %% %d = 0 ORDER BY f.version`, runsql.ThetaColumns(r.plotted()), 1+most/5000),
	})
}
