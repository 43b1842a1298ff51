package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/internal/output/chart"
	"abcdb/internal/output/predict"
)

// byData groups the runs that have draws and data, by their data.
func (o overlay) byData() []overlay {
	fitted := slices.DeleteFunc(slices.Clone(o), func(r *report) bool { return r.sample.Draws == 0 || r.data.Values == nil })
	return groupBy(fitted, func(r *report) string { return r.problem.DataDigest() })
}

func (r *report) observedSeries() []series {
	values := slices.DeleteFunc(predict.Plan{}.Values(r.data, r.problem), func(v predict.Value) bool { return math.IsNaN(v.Observed) })
	return arrange(values, r.data)
}

// firstSeries returns as many as a page has room for, and says so.
func (s *section) firstSeries(all []series) []series {
	const most = 48
	if len(all) > most {
		s.Text = append(s.Text, fmt.Sprintf("These are the first %d of %d series; abcdb predict prints them all.", most, len(all)))
	}
	if s.Width = wide; len(all) > 4 || len(all) == 3 {
		s.Width = narrow
	}
	return all[:min(len(all), most)]
}

func (o overlay) fit(ctx context.Context) (*section, error) {
	s, outputs := &section{ID: "fit", Title: "The fit"}, make([][][]float64, len(o))
	for k, r := range o {
		fitted, about, err := r.fittedOutputs(ctx)
		if err != nil {
			return nil, err
		}
		outputs[k] = fitted
		s.Text = append(s.Text, about)
	}
	s.Text = o.attribute(s.Text)
	all := s.firstSeries(o[0].observedSeries())
	if slices.ContainsFunc(outputs, func(ofRun [][]float64) bool { return len(ofRun) > 0 }) {
		s.Text = append(s.Text, o.aboutBands(all)...)
	}
	for _, series := range all {
		if series.isSingle() {
			s.add(o.histogram(series, outputs), low)
		} else {
			s.Figures = append(s.Figures, o.bandsAndResiduals(series, outputs, s.Width))
		}
	}
	return s, nil
}

func (o overlay) aboutBands(all []series) []string {
	if !slices.ContainsFunc(all, func(s series) bool { return !s.isSingle() }) {
		return nil
	}
	about := "A residual is an observation's distance from the median, in standard deviations as the band suggests them. " +
		"About nine in ten should lie in the grey strip"
	if slices.ContainsFunc(all, func(s series) bool { return s.sample != nil }) {
		about += ". Unordered rows are shown as the share of the sample up to each value, so neighbours stray together."
	} else {
		about += ", with no pattern."
	}
	if len(o) > 1 {
		about = "Each run has its median and its middle 90%. " + about
	}
	return []string{about}
}

var observedInk = black.Named("observed")

func (o overlay) histogram(s series, outputs [][][]float64) *chart.Chart {
	var counts [][]float64
	x, top := chart.Axis{Label: s.title}, 1e-9
	simulated := numeric.Map(outputs, func(ofRun [][]float64) []float64 { return s.simulated(ofRun)[0] })
	ends := slices.Concat(simulated...)
	if ends != nil {
		from, to := central(ends, 0.005)
		ends = []float64{from, to}
	}
	x.Min, x.Max = central(append(ends, heights(s.observed())...), 0)
	x, edges := binned(x.Padded(0.1), 24)
	for k, values := range simulated {
		counts = append(counts, tally(x, len(edges)-1, values))
		for i := range counts[k] {
			counts[k][i] /= max(float64(len(values)), 1)
		}
		top = max(top, slices.Max(counts[k]))
	}
	c := chart.New("", x, chart.Axis{Max: 1.1 * top, Bare: true})
	for k, r := range o {
		if simulated[k] != nil {
			c.Areas(r.ink.Faint(0.45).Named(o.key(r, "simulated")), skyline(edges, counts[k]))
		}
	}
	for _, p := range s.observed() {
		c.Vertical(observedInk, p.Y, "")
	}
	return c
}

// edgeOfBand is the residual of an observation at the edge of the outer band.
const edgeOfBand = 1.645

func (o overlay) bandsAndResiduals(s series, outputs [][][]float64, width float64) chart.Figure {
	const farthest = 12
	data, ribbons := s.observed(), make([]ribbon, len(o))
	residuals, reach := make([][]chart.Point, len(o)), 3.0
	for k := range o {
		ribbons[k] = s.ribbon(outputs[k])
		residuals[k] = s.residuals(ribbons[k])
		for _, p := range residuals[k] {
			reach = min(max(reach, math.Abs(p.Y)), farthest)
		}
	}
	x, y, hasResiduals := s.x, s.valueAxis(data, ribbons...), slices.Concat(residuals...) != nil
	if hasResiduals {
		x.Label, x.Quiet = "", true
	}
	above := chart.New(s.title, x, y)
	for k, r := range o {
		if len(o) == 1 {
			ribbons[k].draw(above, y, r.ink, "the simulations")
		} else {
			ribbons[k].outline(above, y, r.ink.Named(r.label()))
		}
	}
	drawData(above, y, observedInk, data)
	f := above.Alone(width, usual*math.Sqrt(width/wide))
	if !hasResiduals {
		return f
	}
	z := chart.Axis{Label: "residual", Min: -reach, Max: reach}.Padded(0.08)
	below := chart.New("", s.x, z)
	below.Areas(grey.Faint(0.2), []chart.Point{{X: x.Min, Y: -edgeOfBand}, {X: x.Max, Y: -edgeOfBand}, {X: x.Max, Y: edgeOfBand}, {X: x.Min, Y: edgeOfBand}})
	below.Horizontal(grey.Sized(1), 0, "")
	for k, r := range o {
		drawData(below, z, r.ink, residuals[k])
	}
	f.Rows = append(f.Rows, chart.Row{Height: 66, Charts: []*chart.Chart{below}})
	return f
}

// residuals scale each side by its own half of the band, which suits skewed noise.
func (s series) residuals(r ribbon) (points []chart.Point) {
	for k, band := range r.bands {
		for _, v := range s.places[k].values {
			gap, half := v.Observed-band[2], band[4]-band[2]
			if gap < 0 {
				half = band[2] - band[0]
			}
			if gap != 0 {
				gap *= edgeOfBand / half
			}
			points = append(points, chart.Point{X: s.places[k].x, Y: gap})
		}
	}
	return points
}
