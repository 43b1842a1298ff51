package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/numeric"
	"abcdb/internal/output/chart"
)

func (o overlay) marginals(context.Context) (*section, error) {
	variables := o.shared()
	if len(variables) == 0 {
		return nil, nil
	}
	s := &section{
		ID: "marginals", Title: "Marginals", Width: widthFor(len(variables)),
		Text: []string{"The posterior of each variable, with its median and its middle 50% and 90% beneath. " +
			"Where it looks like the prior, the data said little."},
	}
	if r := o[0]; r.plotted() < len(r.sample.Parameters) {
		s.Text = append(s.Text, fmt.Sprintf("The charts on this page show only the first %d parameters.", r.plotted()))
	}
	for _, v := range variables {
		s.add(o.marginalChart(v), low+10)
	}
	return s, nil
}

func (o overlay) marginalChart(s shared) *chart.Chart {
	x := s.axisWithPrior()
	densities, prior := numeric.Map(s, func(v variable) []chart.Point { return v.density(x) }), s[0].priorDensity(x)
	top := highest(slices.Concat(densities...))
	top = max(top, min(highest(prior), 1.5*top), 1e-9)
	step := 0.075 * top
	c := chart.New("", x, chart.Axis{Min: -step * (float64(len(s)) + 0.8), Max: 1.06 * top, Bare: true})
	c.Lines(chart.Ink{Colour: grey.Colour, Dashed: true, Name: "prior"}, prior)
	for k, v := range s {
		c.Areas(v.ink.Faint(0.25), densities[k])
		c.Lines(v.ink.Named(o.key(v.report, "posterior")), densities[k])
		b, y := v.marginal.Band(), -step*float64(k+1)
		c.Lines(v.ink, []chart.Point{{X: b[0], Y: y}, {X: b[4], Y: y}})
		c.Bars(v.ink.Sized(4), []chart.Point{{X: b[1], Y: y}, {X: b[3], Y: y}})
		c.Dots(v.ink.Sized(8), []chart.Point{{X: b[2], Y: y}})
		c.Dots(chart.Ink{Colour: "#fff", Width: 4}, []chart.Point{{X: b[2], Y: y}})
	}
	return c
}

// highest ignores NaN.
func highest(points []chart.Point) float64 { return floats.Max(append(heights(points), 0)) }

// density outlines the posterior's mass for each share of an axis: as a
// histogram for an integer, and otherwise smoothly.
func (v variable) density(x chart.Axis) []chart.Point {
	own, bins := x, 400
	if own.Min, own.Max = v.from, v.to; x.Whole {
		own.Min, own.Max, bins = math.Floor(v.from)-0.5, math.Ceil(v.to)+0.5, 40
	} else if own = own.Padded(0.1); v.parameter != nil {
		lower, upper := v.parameter.Prior.Bounds()
		own.Min, own.Max = max(own.Min, lower), min(own.Max, upper)
	}
	own, edges := binned(own, bins)
	masses, width := make([]float64, len(edges)-1), (x.Share(own.Max)-x.Share(own.Min))/float64(len(edges)-1)
	for i := range masses {
		masses[i] = max(v.marginal.Below(edges[i+1])-v.marginal.Below(edges[i]), 0) / width
	}
	if x.Whole {
		return skyline(edges, masses)
	}
	size := v.marginal.ESS()
	if !(size >= 1) {
		size = 1
	}
	outline := []chart.Point{{X: own.Min}}
	for i, height := range chart.Smooth(masses, size) {
		if i%3 == 0 {
			outline = append(outline, chart.Point{X: own.At(float64(i) / float64(bins-1)), Y: height})
		}
	}
	return append(outline, chart.Point{X: own.Max})
}

// priorDensity is on the scale of [variable.density]. It leaves constraints out.
func (v variable) priorDensity(x chart.Axis) (curve []chart.Point) {
	const places, half = 150, 0.0001
	for i := 0; i <= places && v.parameter != nil; i++ {
		at := (float64(i) + 0.001) / (places + 0.002) // just inside a bound
		value := x.At(at)
		if x.Whole {
			value = math.Round(value)
		}
		curve = append(curve, chart.Point{X: x.At(at), Y: v.parameter.Prior.Density(value) * (x.At(at+half) - x.At(at-half)) / (2 * half)})
	}
	return curve
}

// axisWithPrior takes in the bulk of the prior, unless that would squeeze the
// posterior.
func (s shared) axisWithPrior() chart.Axis {
	const leastFilled = 0.4
	v, around := s[0], s.axis().Padded(0.12)
	if slices.ContainsFunc(s, func(other variable) bool {
		return other.parameter == nil || other.parameter.Prior.String() != v.parameter.Prior.String()
	}) {
		return around
	}
	from, to := s.span()
	prior := v.parameter.Prior
	lower, upper := prior.Bounds()
	both := v.axis(min(from, prior.Quantile(1e-3)), max(to, prior.Quantile(1-1e-3)))
	if both.Min < both.Max && (from == to || both.Share(to)-both.Share(from) >= leastFilled) {
		return both
	}
	if around.Whole {
		return v.axis(max(around.Min, lower), min(around.Max, upper))
	}
	around.Min, around.Max = max(around.Min, lower), min(around.Max, upper)
	return around
}
