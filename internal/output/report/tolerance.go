package report

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/weights"
	"abcdb/internal/output/chart"
	"abcdb/internal/output/posterior"
	"abcdb/internal/output/runsql"
	"abcdb/sampler"
)

// tolerance shows an ABC run's distances, and what a smaller ε would do.
func (r *report) tolerance(ctx context.Context) (*section, error) {
	epsilon := r.run.Epsilon
	if !r.run.Problem.Settings.Method.Traits().NeedsTolerance || !(epsilon > 0) || math.IsInf(epsilon, 0) {
		return nil, nil
	}
	fromPrior, err1 := runsql.Column[float64](ctx, r.db, r.run.ID, `SELECT distance FROM simulations WHERE kind = 'prior' AND distance IS NOT NULL LIMIT 10000`)
	steps, err2 := r.atSmallerTolerances(ctx)
	if err := cmp.Or(err1, err2); err != nil {
		return nil, err
	}
	s := &section{
		ID: "tolerance", Title: "The tolerance", Width: widthFor(1 + len(steps)),
		Text: []string{"A simulation matches the data if its distance from them is below the tolerance ε."},
	}
	sampling := slices.DeleteFunc(numeric.Map(r.proposals, func(p proposal) float64 { return p.result.Number() }), math.IsNaN)
	if fromPrior == nil && len(sampling) == 0 {
		return nil, nil
	}
	s.add(distanceChart(epsilon, fromPrior, sampling), low+10)
	if steps == nil {
		return s, nil
	}
	s.Text = append(s.Text, "The other charts show the posterior at smaller tolerances, from the same draws. "+
		"Where a band still narrows or drifts towards the left, the tolerance has shaped the answer.")
	for p, ribbon := range steps {
		s.add(r.progression(p, chart.Axis{Label: "ε", Min: ribbon.xs[len(ribbon.xs)-1], Max: epsilon}, ribbon, "the posterior", len(ribbon.xs)), low+10)
	}
	return s, nil
}

// distanceChart scales each histogram to its own peak.
func distanceChart(epsilon float64, fromPrior, sampling []float64) *chart.Chart {
	all := slices.Concat(fromPrior, sampling)
	x := axisOf("distance from the data", all, 0.002)
	_, bulk := central(all, 0.02)
	x.Min, x.Max = min(x.Min, epsilon), max(bulk, epsilon)
	x.Log = x.Min > 0 && x.Max > 4*epsilon
	x, edges := binned(x.Padded(0.05), 50)
	c := chart.New("", x, chart.Axis{Label: "simulations", Max: 1.15, Bare: true})
	histogram := func(ink chart.Ink, distances []float64) {
		if counts := tally(x, len(edges)-1, distances); slices.Max(counts) > 0 {
			floats.Scale(1/slices.Max(counts), counts)
			c.Areas(ink.Faint(0.5), skyline(edges, counts))
		}
	}
	histogram(grey.Named("distances under the prior"), fromPrior)
	histogram(palette[4].Named("distances while sampling"), sampling)
	c.Vertical(dashed, epsilon, "ε = "+brief(epsilon))
	return c
}

// atSmallerTolerances weights the draws anew for each parameter, for as long as
// enough of them are left.
func (r *report) atSmallerTolerances(ctx context.Context) ([]ribbon, error) {
	const picked, steps, fewest = 20_000, 16, 60
	if r.sample.Draws == 0 {
		return nil, nil
	}
	picks, copies := r.sample.Resample(picked), map[int64]float64{}
	var points []int
	for _, point := range picks {
		if copies[r.sample.States[point]]++; copies[r.sample.States[point]] == 1 {
			points = append(points, point)
		}
	}
	found, err := r.readPoints(ctx, points, "distance", func(l *logged) any { return &l.distance })
	if err != nil {
		return nil, err
	}
	distances := numeric.Map(points, func(point int) float64 { return found[r.sample.States[point]].distance.Number() })
	ribbons, reached := make([]ribbon, r.plotted()), sampler.Tolerance{Kernel: r.run.Problem.Settings.Kernel, Epsilon: r.run.Epsilon}
	lowest, _ := central(distances, min(float64(fewest)/float64(len(points)), 0.49))
	// Sorting once spares every step its sort.
	sorted, orders := make([][]float64, len(ribbons)), make([][]int, len(ribbons))
	for p := range ribbons {
		sorted[p], orders[p] = numeric.Pick(r.sample.Values[p], points), make([]int, len(points))
		floats.Argsort(sorted[p], orders[p])
	}
	for step := range steps + 1 {
		smaller, w := reached, make([]float64, len(points))
		smaller.Epsilon += (lowest - reached.Epsilon) * float64(step) / steps
		for k, d := range distances {
			if d < smaller.Epsilon && reached.Weight(d) > 0 {
				w[k] = copies[r.sample.States[points[k]]] * smaller.Weight(d) / reached.Weight(d)
			}
		}
		if !(weights.Kish(w) >= fewest) {
			break
		}
		for p := range ribbons {
			ribbons[p].add(smaller.Epsilon, posterior.Tabulated(sorted[p], numeric.Pick(w, orders[p])))
		}
	}
	if len(ribbons[0].xs) < 2 {
		return nil, nil
	}
	return ribbons, nil
}
