package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"abcdb/internal/chart"
	"abcdb/internal/predict"
	"abcdb/internal/words"
)

// byData groups the runs that have draws and data, by their data.
func (o overlay) byData() (groups []overlay) {
	for _, r := range o {
		if r.sample.Draws == 0 || r.problem == nil || r.problem.Observed == nil {
			continue
		}
		if i := slices.IndexFunc(groups, func(g overlay) bool { return g[0].problem.Digests().Data == r.problem.Digests().Data }); i >= 0 {
			groups[i] = append(groups[i], r)
		} else {
			groups = append(groups, overlay{r})
		}
	}
	return groups
}

func (r *report) observedSeries() []series {
	values := slices.DeleteFunc(predict.Plan{}.Values(r.problem), func(v predict.Value) bool { return math.IsNaN(v.Observed) })
	return arrange(values, r.problem.Data())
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
		var (
			about string
			err   error
		)
		if outputs[k], about, err = r.fittedOutputs(ctx); err != nil {
			return nil, err
		}
		if len(o) > 1 {
			about = r.label() + ". " + about
		}
		s.Text = append(s.Text, about)
	}
	all := s.firstSeries(o[0].observedSeries())
	s.Legend = []chart.Key{key(black, "observed")}
	switch {
	case !slices.ContainsFunc(outputs, func(o [][]float64) bool { return len(o) > 0 }):
	case !slices.ContainsFunc(all, func(s series) bool { return len(s.places) > 1 }):
		s.Legend = append(s.Legend, o.legend(key(o[0].ink.Faint(0.45), "simulated"))...)
	default:
		s.Legend = append(s.Legend, o.legend(ribbonKeys(o[0].ink, "the simulations")...)...)
		s.Text = append(s.Text, "A residual is an observation's distance from the median, in standard deviations as the band suggests them. "+
			"About nine in ten should lie in the grey strip, with no pattern.")
	}
	for _, series := range all {
		if len(series.places) == 1 {
			s.add(o.histogram(series, outputs), low)
		} else {
			s.Figures = append(s.Figures, o.bandsAndResiduals(series, outputs, s.Width))
		}
	}
	return s, nil
}

func (o overlay) histogram(s series, outputs [][][]float64) *chart.Chart {
	var (
		simulated [][]float64
		counts    [][]float64
		x, top    = chart.Axis{Label: s.title}, 1e-9
	)
	for _, outputs := range outputs {
		simulated = append(simulated, s.simulated(outputs)[0])
	}
	ends := slices.Concat(simulated...)
	if ends != nil {
		from, to := central(ends, 0.005)
		ends = []float64{from, to}
	}
	for _, p := range s.observed() {
		ends = append(ends, p.Y)
	}
	x.Min, x.Max = central(ends, 0)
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
		c.Areas(r.ink.Faint(0.45), skyline(edges, counts[k]))
	}
	for _, p := range s.observed() {
		c.Vertical(black, p.Y, "")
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
	x, y, hasResiduals := s.x, valueAxis(data, ribbons...), slices.Concat(residuals...) != nil
	if hasResiduals {
		x.Label, x.Quiet = "", true
	}
	above := chart.New(s.title, x, y)
	for k, r := range o {
		ribbons[k].draw(above, y, r.ink, s.joined)
	}
	drawData(above, y, black, data)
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

// forecasts has a section for each of the latest predictions that are not the fit.
func (r *report) forecasts() (builders []builder) {
	const most = 4
	for _, p := range r.predictions {
		if !p.IsFit() && len(builders) < most && r.problem != nil {
			builders = append(builders, func(ctx context.Context) (*section, error) { return r.forecast(ctx, p) })
		}
	}
	return builders
}

func (r *report) forecast(ctx context.Context, p predict.Stored) (*section, error) {
	s := &section{ID: fmt.Sprint("prediction", p.Stream.Chain), Title: fmt.Sprint("Prediction ", p.Stream.Chain), Legend: ribbonKeys(r.ink, "the simulations")}
	scenario, err := p.Scenario(r.problem)
	if err != nil {
		s.Text, s.Legend = []string{"It cannot be shown: " + err.Error()}, nil
		return s, nil
	}
	outputs, err := predict.Outputs(ctx, r.db, r.run.ID, p.Stream)
	if err != nil {
		return nil, err
	}
	s.Text = []string{fmt.Sprintf("From %s simulations at posterior draws, which were stored by: abcdb predict %s", words.Count(int64(len(outputs))), words.Command(p.Flags()...))}
	var observed []series
	if len(p.Show) == 0 {
		observed, s.Legend = r.observedSeries(), append(s.Legend, key(black, "observed"))
	}
	for _, asked := range s.firstSeries(arrange(p.Values(scenario), scenario.Layout(p.Request()))) {
		var data []chart.Point
		if i := slices.IndexFunc(observed, func(o series) bool { return o.title == asked.title && o.x.Label == asked.x.Label }); i >= 0 {
			data = slices.DeleteFunc(observed[i].observed(), func(p chart.Point) bool { return p.X < asked.x.Min || p.X > asked.x.Max })
		}
		ribbon := asked.ribbon(outputs)
		y := valueAxis(data, ribbon)
		c := chart.New(asked.title, asked.x, y)
		ribbon.draw(c, y, r.ink, asked.joined)
		drawData(c, y, black, data)
		s.add(c, usual)
	}
	return s, nil
}
