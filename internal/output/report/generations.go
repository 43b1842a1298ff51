package report

import (
	"context"

	"abcdb/internal/output/chart"
	"abcdb/internal/output/runsql"
	"abcdb/internal/output/table"
	"abcdb/sampler"
)

type generation struct {
	phase                         sampler.Phase
	epsilon                       table.Cell
	number, ess, particles, spent float64
}

func (r *report) generations(ctx context.Context) (*section, error) {
	if !r.run.Problem.Settings.Method.HasParticles() {
		return nil, nil
	}
	generations, err := runsql.All(ctx, r.db, r.run.ID, func(g *generation) []any {
		return []any{&g.phase, &g.epsilon, &g.number, &g.ess, &g.particles, &g.spent}
	}, `SELECT phase, epsilon, generation, ess, n_particles, n_sim_so_far FROM `+bundled("tolerances"))
	if err != nil {
		return nil, err
	}
	var (
		epsilons []float64
		descent  = map[sampler.Phase][]chart.Point{}
		sizes    []chart.Point
		last     generation
	)
	for _, last = range generations {
		if !last.epsilon.Missing() {
			epsilons = append(epsilons, last.epsilon.Number())
			descent[last.phase] = append(descent[last.phase], chart.Point{X: last.spent, Y: last.epsilon.Number()})
		}
		if last.phase == sampler.PhaseSample && last.number > 0 {
			sizes = append(sizes, chart.Point{X: last.number, Y: last.ess})
		}
	}
	if epsilons == nil {
		return nil, nil
	}
	s := &section{
		ID: "generations", Title: "SMC generations", Width: wide,
		Text: []string{"One dot for each whole generation. Where the curve flattens, more simulations buy little."},
	}
	target, y := r.run.Problem.Settings.Epsilon, chart.Axis{Label: "ε"}
	if target > 0 {
		epsilons = append(epsilons, target)
	}
	y.Min, y.Max = central(epsilons, 0)
	y.Log = y.Min > 0 && y.Max > 8*y.Min
	c := chart.New("", chart.Axis{Label: "simulations spent", Max: 1.04 * last.spent, Whole: true}, y.Padded(0.08))
	if target > 0 {
		c.Horizontal(dashed, target, "target")
	}
	sampling := r.ink
	if pilot := descent[sampler.PhasePilot]; pilot != nil {
		joined(c, grey.Named("pilot"), pilot)
		sampling.Name = "sampling"
	}
	joined(c, sampling, descent[sampler.PhaseSample])
	if s.add(c, usual); sizes != nil {
		x := chart.Axis{Label: "generation", Min: 1, Max: last.number, Whole: true}
		c := chart.New("", x.Padded(0.04), chart.Axis{Label: "distinct particles", Max: 1.12 * last.particles})
		c.Horizontal(dashed, last.particles, "particles")
		joined(c, r.ink, sizes)
		s.add(c, usual)
	}
	return s, nil
}

func joined(c *chart.Chart, ink chart.Ink, points []chart.Point) {
	c.Lines(ink, points)
	c.Dots(ink, points)
}
