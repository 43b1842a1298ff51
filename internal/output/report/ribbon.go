package report

import (
	"math"
	"slices"

	"abcdb/internal/output/chart"
	"abcdb/internal/output/posterior"
)

// A ribbon is a distribution at each of some places along an axis.
type ribbon struct {
	xs    []float64
	bands []posterior.Band
	// joined places follow each other, as times do.
	joined bool
}

func (r *ribbon) add(x float64, m posterior.Marginal) {
	r.xs, r.bands = append(r.xs, x), append(r.bands, m.Band())
}

func (s series) ribbon(outputs [][]float64) (r ribbon) {
	r.joined = s.joined
	for k, values := range s.simulated(outputs) {
		if values != nil {
			r.add(s.places[k].x, posterior.Of(values))
		}
	}
	return r
}

// The opacities of the outer region, and of the inner one over it.
const outer, inner = 0.2, 0.4

// curves has one for each level. On a log scale, 0 lies at the foot.
func (r ribbon) curves(y chart.Axis) (curves [len(posterior.Levels)][]chart.Point) {
	for i, band := range r.bands {
		for k, q := range band {
			if y.Log {
				q = max(q, y.Min)
			}
			curves[k] = append(curves[k], chart.Point{X: r.xs[i], Y: q})
		}
	}
	return curves
}

// draw shows the distributions of what is named.
func (r ribbon) draw(c *chart.Chart, y chart.Axis, ink chart.Ink, of string) {
	q := r.curves(y)
	r.fill(c, ink.Faint(outer).Named("middle 90%"), q[0], q[4])
	r.fill(c, ink.Faint(inner).Named("middle 50%"), q[1], q[3])
	r.trace(c, ink.Named("median of "+of), q[2])
}

// outline is for a ribbon among others, whose fills would blend into one.
func (r ribbon) outline(c *chart.Chart, y chart.Axis, ink chart.Ink) {
	q, plain := r.curves(y), ink.Named("")
	if r.joined {
		r.fill(c, plain.Faint(outer/3), q[0], q[4])
		c.Lines(plain.Sized(0.8), q[0], q[4])
	} else {
		r.fill(c, plain.Faint(inner), q[0], q[4])
	}
	r.trace(c, ink, q[2])
}

func (r ribbon) fill(c *chart.Chart, ink chart.Ink, lower, upper []chart.Point) {
	if r.joined {
		outline := slices.Concat(lower, upper)
		slices.Reverse(outline[len(lower):])
		c.Areas(ink, outline)
		return
	}
	var bars [][]chart.Point
	for i := range lower {
		bars = append(bars, []chart.Point{lower[i], upper[i]})
	}
	c.Bars(ink.Sized(min(14, math.Ceil(250/float64(len(bars)+1)))), bars...)
}

func (r ribbon) trace(c *chart.Chart, ink chart.Ink, points []chart.Point) {
	if r.joined {
		c.Lines(ink, points)
	} else {
		c.Dots(ink, points)
	}
}

func (r ribbon) extremes() (values []float64) {
	for _, b := range r.bands {
		values = append(values, b[0], b[len(b)-1])
	}
	return values
}

// valueAxis takes in the data and the ribbons. It is logarithmic where the data,
// or without any the medians, span decades.
func (s series) valueAxis(data []chart.Point, ribbons ...ribbon) chart.Axis {
	if s.sample != nil {
		return chart.Axis{Label: "cumulative share", Max: 1}.Padded(0.06)
	}
	var all []float64
	telling := heights(data)
	for _, r := range ribbons {
		all = append(all, r.extremes()...)
		for _, b := range r.bands {
			if len(data) == 0 {
				telling = append(telling, b[2])
			}
		}
	}
	var y chart.Axis
	y.Min, y.Max = central(append(all, telling...), 0)
	slices.Sort(telling)
	firstPositive := slices.IndexFunc(telling, func(v float64) bool { return v > 0 })
	if firstPositive >= 0 && telling[0] >= 0 && firstPositive <= len(telling)/4 {
		positive := telling[firstPositive:]
		// One stray value near 0 makes no decades.
		if top := positive[len(positive)-1]; top >= 100*positive[0] && top >= 10*positive[len(positive)/4] {
			y.Log, y.Min = true, max(y.Min, positive[0]/3, top/1e9)
		}
	}
	// A band that dwarfs the data is cut off, so that they can still be seen.
	const room = 5
	if from, to := central(telling, 0); !y.Log && len(data) > 0 && from < to {
		y.Min, y.Max = max(y.Min, from-room*(to-from)), min(y.Max, to+room*(to-from))
	}
	return y.Padded(0.06)
}

// drawData puts zeros at the foot of a log scale.
func drawData(c *chart.Chart, y chart.Axis, ink chart.Ink, data []chart.Point) {
	shown := slices.Clone(data)
	for i := range shown {
		shown[i].Y = min(max(shown[i].Y, y.At(0.02)), y.At(0.98))
	}
	if len(shown) > 60 {
		ink.Width = 3
	}
	c.Dots(ink, shown)
}
