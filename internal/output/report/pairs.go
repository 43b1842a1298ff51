package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/numeric"
	"abcdb/internal/output/chart"
)

type pair struct{ x, y shared }

// correlation is that of the first run which has both.
func (p pair) correlation() float64 {
	for x, y := range p.each {
		return stat.Correlation(x.values, y.values, x.sample.Weights)
	}
	return math.NaN()
}

// each yields the two variables of each run that has both.
func (p pair) each(yield func(x, y variable) bool) {
	for _, x := range p.x {
		if i := slices.IndexFunc(p.y, func(y variable) bool { return y.report == x.report }); i >= 0 && !yield(x, p.y[i]) {
			return
		}
	}
}

func (o overlay) pairs(context.Context) (*section, error) {
	const fewestInCorner, mostInCorner, mostCharts = 4, 10, 12
	parameters := slices.DeleteFunc(o.shared(), func(s shared) bool { return s[0].parameter == nil })
	n := len(parameters)
	if n < 2 {
		return nil, nil
	}
	s := &section{
		ID: "pairs", Title: "Pairs", Width: widthFor(n * (n - 1) / 2),
		Text: []string{"Two parameters at a time. The contours hold 50% and 90% of the posterior. " +
			"A narrow ridge means that the data fix only a combination of the two."},
	}
	if fewestInCorner <= n && n <= mostInCorner {
		s.Width, s.Figures = full, []chart.Figure{o.corner(parameters)}
		return s, nil
	}
	type ranked struct {
		pair
		strength float64
	}
	var pairs []ranked
	for y := range n {
		for x := range y {
			p := pair{parameters[x], parameters[y]}
			pairs = append(pairs, ranked{p, math.Abs(p.correlation())})
		}
	}
	if len(pairs) > mostCharts {
		s.Text = append(s.Text, fmt.Sprintf("These are the %d most correlated of %d pairs.", mostCharts, len(pairs)))
		slices.SortStableFunc(pairs, func(a, b ranked) int { return cmp.Compare(b.strength, a.strength) })
		pairs = pairs[:mostCharts]
	}
	for _, p := range pairs {
		s.add(o.pairChart(p.pair, p.x.axis().Padded(0.05), p.y.axis().Padded(0.05)), 0.65*s.Width)
	}
	return s, nil
}

// corner has every pair, with the axes along its left and its foot.
func (o overlay) corner(parameters []shared) chart.Figure {
	n := len(parameters)
	f := chart.Figure{Width: full}
	for row := 1; row < n; row++ {
		line := chart.Row{Height: min(float64(900/(n-1)-8), 210)}
		for column := range row {
			p := pair{parameters[column], parameters[row]}
			x, y := p.x.axis().Padded(0.05), p.y.axis().Padded(0.05)
			if x.Quiet = row < n-1; x.Quiet {
				x.Label = ""
			}
			if y.Quiet = column > 0; y.Quiet {
				y.Label = ""
			}
			line.Charts = append(line.Charts, o.pairChart(p, x, y))
		}
		f.Rows = append(f.Rows, line)
	}
	return f
}

// pairChart also shows the correlation and some draws of a run that is alone.
func (o overlay) pairChart(p pair, across, up chart.Axis) *chart.Chart {
	// The contours are smoothed as if for fewer draws, lest a flat top show its noise.
	const draws, smoothedAs, dots = 12_000, 3000, 250
	c := chart.New("", across, up)
	for x, y := range p.each {
		var points []chart.Point
		for k, i := range x.sample.Resample(draws) {
			points = append(points, chart.Point{X: x.spread(i, k, 0), Y: y.spread(i, k, 1)})
		}
		contours := chart.Contours(across, up, points, min(x.summary.Effective, smoothedAs), 0.9, 0.5)
		if len(o) == 1 || contours[0] == nil {
			c.Dots(x.ink.Sized(2).Faint(0.35), numeric.Pick(points, evenly(draws, dots)))
		}
		c.Areas(x.ink.Faint(inner).Named(o.key(x.report, "50% of the posterior")), contours[1]...)
		c.Areas(x.ink.Faint(outer).Named(o.key(x.report, "90%")), contours[0]...)
		c.Lines(x.ink.Sized(1), slices.Concat(contours...)...)
	}
	if r := p.correlation(); len(o) == 1 && !math.IsNaN(r) {
		c.Note(strings.Replace(fmt.Sprintf("r = %.2f", r), "-0.00", "0.00", 1))
	}
	return c
}
