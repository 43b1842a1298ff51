package report

import (
	"math"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/internal/output/chart"
	"abcdb/sampler"
)

// parameterAxis is logarithmic where the prior is, if the range is wide enough
// for that to matter.
func parameterAxis(p sampler.Parameter, from, to float64) chart.Axis {
	const wideRatio = 20
	a := chart.Axis{Label: p.Name, Min: from, Max: to, Log: p.Prior.LogScale() && from > 0 && to > wideRatio*from, Whole: p.Prior.Integer()}
	if a.Whole {
		a.Min, a.Max = math.Floor(from)-0.5, math.Ceil(to)+0.5
	}
	return a
}

// central returns the range of the finite values, without that share at each end.
func central(values []float64, tail float64) (from, to float64) {
	sorted := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !numeric.Finite(x) })
	if len(sorted) == 0 {
		return 0, 1
	}
	slices.Sort(sorted)
	skip := int(tail * float64(len(sorted)))
	return sorted[skip], sorted[len(sorted)-1-skip]
}

// axisOf spans most of the values, on a log scale if they span decades.
func axisOf(label string, values []float64, tail float64) chart.Axis {
	a := chart.Axis{Label: label}
	a.Min, a.Max = central(values, tail)
	a.Log = a.Min > 0 && a.Max > 50*a.Min
	return a
}

// binned cuts an axis into about n bins. It stretches the axis of an integer, so
// that each holds equally many whole numbers.
func binned(a chart.Axis, n int) (_ chart.Axis, edges []float64) {
	if a.Whole {
		width := math.Ceil((a.Max - a.Min) / float64(n))
		n = int(math.Ceil((a.Max - a.Min) / width))
		a.Max = a.Min + float64(n)*width
	}
	for i := range n + 1 {
		edges = append(edges, a.At(float64(i)/float64(n)))
	}
	return a, edges
}

// tally counts the values in the n equal bins of an axis.
func tally(a chart.Axis, n int, values []float64) []float64 {
	counts := make([]float64, n)
	for _, x := range values {
		if share := a.Share(x); 0 <= share && share <= 1 {
			counts[min(int(share*float64(n)), n-1)]++
		}
	}
	return counts
}

// skyline is the outline of a histogram.
func skyline(edges, heights []float64) []chart.Point {
	outline := []chart.Point{{X: edges[0]}}
	for i, h := range heights {
		outline = append(outline, chart.Point{X: edges[i], Y: h}, chart.Point{X: edges[i+1], Y: h})
	}
	return append(outline, chart.Point{X: edges[len(heights)]})
}

func heights(points []chart.Point) []float64 {
	return numeric.Map(points, func(p chart.Point) float64 { return p.Y })
}

// evenly returns up to most indices, spread over 0 to n - 1.
func evenly(n, most int) []int {
	return numeric.Generate(min(n, most), func(i int) int { return i * n / min(n, most) })
}

func column(proposals []proposal, p int) []float64 {
	return numeric.Map(proposals, func(proposal proposal) float64 { return proposal.theta[p] })
}

// axisOver spans most of the values that the proposals give a parameter.
func (r *report) axisOver(proposals []proposal, p int) chart.Axis {
	from, to := central(column(proposals, p), 0.01)
	a := parameterAxis(r.run.Problem.Parameters[p], from, to)
	if a.Whole {
		return a
	}
	return a.Padded(0.02)
}
