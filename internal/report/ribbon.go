package report

import (
	"math"
	"slices"

	"abcdb/internal/chart"
	"abcdb/internal/posterior"
)

// A ribbon is a distribution at each of some places along an axis.
type ribbon struct {
	xs    []float64
	bands []posterior.Band
}

func (r *ribbon) add(x float64, m posterior.Marginal) {
	r.xs, r.bands = append(r.xs, x), append(r.bands, m.Band())
}

func (s series) ribbon(outputs [][]float64) (r ribbon) {
	for k, values := range s.simulated(outputs) {
		if values != nil {
			r.add(s.places[k].x, posterior.Of(values))
		}
	}
	return r
}

// The opacities of the outer band, and of the inner one over it.
const outer, inner = 0.22, 0.3

func ribbonKeys(ink chart.Ink, of string) []chart.Key {
	return []chart.Key{key(ink, "median of "+of), key(ink.Faint(1-(1-outer)*(1-inner)), "middle 50%"), key(ink.Faint(outer), "middle 90%")}
}

// draw keeps to the axis what lies beyond it, as 0 does on a log scale.
func (r ribbon) draw(c *chart.Chart, y chart.Axis, ink chart.Ink, joined bool) {
	var curves [len(posterior.Levels)][]chart.Point
	for i, band := range r.bands {
		for k, q := range band {
			curves[k] = append(curves[k], chart.Point{X: r.xs[i], Y: min(max(q, y.Min), y.Max)})
		}
	}
	for k, opacity := range []float64{outer, inner} {
		lower, upper := curves[k], curves[len(curves)-1-k]
		if joined {
			slices.Reverse(upper)
			c.Areas(ink.Faint(opacity), slices.Concat(lower, upper))
			continue
		}
		var bars [][]chart.Point
		for i := range lower {
			bars = append(bars, []chart.Point{lower[i], upper[i]})
		}
		c.Lines(ink.Faint(opacity).Sized(min(9, math.Ceil(250/float64(len(bars)+1)))), bars...)
	}
	if joined {
		c.Lines(ink, curves[2])
	} else {
		c.Dots(ink, curves[2])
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
func valueAxis(data []chart.Point, ribbons ...ribbon) chart.Axis {
	var telling, all []float64
	for _, p := range data {
		telling = append(telling, p.Y)
	}
	for _, r := range ribbons {
		all = append(all, r.extremes()...)
		for _, b := range r.bands {
			if data == nil {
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
	if from, to := central(telling, 0); !y.Log && data != nil && from < to {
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
