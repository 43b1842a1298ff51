package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"abcdb/internal/output/chart"
	"abcdb/internal/output/posterior"
)

func (r *report) chains(context.Context) (*section, error) {
	const height = 160
	chains := r.sample.Chains
	if chains == nil {
		return nil, nil
	}
	s := &section{ID: "chains", Title: "Chains", Width: wide, Text: []string{
		"Each chain after warm-up. Healthy traces cover the same range, with no drift and no long flat stretch. " +
			"The rank plots show where each chain's draws fall among those of all: if the chains agree, every bar is near the dashed line.",
	}}
	if len(chains) > len(palette) {
		s.Text = append(s.Text, fmt.Sprintf("These are the first %d of %d chains.", len(palette), len(chains)))
		chains = chains[:len(palette)]
	}
	longest := slices.MaxFunc(chains, func(a, b posterior.Chain) int { return a.Draws - b.Draws }).Draws
	x := chart.Axis{Label: "iteration", Max: float64(int64(longest) * r.sample.Thin), Whole: true}
	for _, v := range r.variables[:r.plotted()] {
		y := v.axis(v.from, v.to).Padded(0.08)
		y.Label = ""
		c := chart.New(v.name, x, y)
		for k, chain := range chains {
			c.Lines(chainInk(k, chain).Sized(0.8), v.trace(chain))
		}
		s.add(c, height)
		s.add(v.rankPlot(chains), height)
	}
	return s, nil
}

func chainInk(k int, c posterior.Chain) chart.Ink {
	return palette[k].Faint(0.75).Named(fmt.Sprint("chain ", c.Number))
}

func (v variable) trace(c posterior.Chain) (points []chart.Point) {
	const steps = 250
	point, passed := c.From, 0.0
	for _, draw := range evenly(c.Draws, steps) {
		for ; passed+v.sample.Weights[point] <= float64(draw); point++ {
			passed += v.sample.Weights[point]
		}
		points = append(points, chart.Point{X: float64(int64(draw)*v.sample.Thin + 1), Y: v.values[point]})
	}
	return points
}

const rankBins = 20

// ranks returns a chain's share of each bin of the pooled ranks, over that of an
// even spread. Tied draws share their ranks.
func (v variable) ranks(c posterior.Chain) []float64 {
	heights, edges := make([]float64, rankBins), make([]float64, rankBins-1)
	for i := range edges {
		edges[i] = v.marginal.Reaching(float64(i+1) / rankBins)
	}
	for point := c.From; point < c.To; point++ {
		value := v.values[point]
		if bin, onEdge := slices.BinarySearch(edges, value); !onEdge {
			heights[bin] += rankBins * v.sample.Weights[point] / float64(c.Draws)
			continue
		}
		from, to := rankBins*v.marginal.Below(value), rankBins*v.marginal.Below(math.Nextafter(value, math.Inf(1)))
		for bin := int(from); bin < rankBins && float64(bin) < to; bin++ {
			part := (min(to, float64(bin+1)) - max(from, float64(bin))) / (to - from)
			heights[bin] += rankBins * part * v.sample.Weights[point] / float64(c.Draws)
		}
	}
	return heights
}

// rankPlot is that of Vehtari and others (2021), with the first chain on top.
func (v variable) rankPlot(chains []posterior.Chain) *chart.Chart {
	all, room := make([][]float64, len(chains)), 1.4
	for k, chain := range chains {
		all[k] = v.ranks(chain)
		room = max(room, 1.1*slices.Max(all[k]))
	}
	c := chart.New(v.name, chart.Axis{Label: "rank among all draws (%)", Max: 100}, chart.Axis{Max: room * float64(len(chains)), Bare: true})
	for k, heights := range all {
		foot := room * float64(len(chains)-1-k)
		var bars [][]chart.Point
		for bin, height := range heights {
			left, right := 100*(float64(bin)+0.04)/rankBins, 100*(float64(bin)+0.96)/rankBins
			bars = append(bars, []chart.Point{{X: left, Y: foot}, {X: left, Y: foot + height}, {X: right, Y: foot + height}, {X: right, Y: foot}})
		}
		c.Areas(chainInk(k, chains[k]), bars...)
		c.Horizontal(dashed, foot+1, "")
	}
	return c
}
