package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"abcdb/internal/chart"
	"abcdb/sampler"
)

// A series is one column of the data, with what the simulations gave for it.
type series struct {
	name  string
	cells []observation
}

type observation struct {
	index int // in an output
	// value is NaN if it was not observed.
	time, value float64
	simulated   []float64
}

func (r *report) fit(ctx context.Context) (*section, error) {
	if r.sample.Draws == 0 || r.problem == nil || r.problem.Observed == nil {
		return nil, nil
	}
	s, all, outputs := &section{ID: "fit", Title: "Simulated and observed data"}, r.series(), 0
	err := r.eachOutput(ctx, func(output []float64) {
		outputs++
		for _, column := range all {
			for i := range column.cells {
				c := &column.cells[i]
				c.simulated = append(c.simulated, output[c.index])
			}
		}
	})
	if err != nil {
		return nil, err
	}
	s.Text, s.Wide, s.Legend = []string{r.aboutOutputs(outputs)}, inTwos(len(all)) || len(all[0].cells) > 1, []key{{"plain", "observed"}}
	data := r.problem.Data()
	if len(all) < len(data.Columns) || len(all[0].cells) < data.Rows() {
		s.Text = append(s.Text, fmt.Sprintf("The charts show %d of %d columns, and %d of %d rows.", len(all), len(data.Columns), len(all[0].cells), data.Rows()))
	}
	switch {
	case outputs == 0:
	case data.Rows() == 1:
		s.Legend = append(s.Legend, key{"inner", "simulated"})
	default:
		s.Legend = append(s.Legend, key{"posterior", "median of the simulations"}, key{"inner", "their middle 50%"}, key{"outer", "their middle 90%"})
	}
	for _, column := range all {
		if data.Rows() == 1 {
			s.Charts = append(s.Charts, column.histogram(s.width()))
		} else {
			s.Charts = append(s.Charts, r.bands(column))
		}
	}
	return s, nil
}

func (r *report) aboutOutputs(n int) string {
	switch {
	case n == 0 && r.problem.Model.External():
		return `No simulated data were kept, and a report starts no external simulator. They are kept if the simulator answers with an output and model.keep_outputs is "all" or "accepted".`
	case n == 0:
		return "No simulation ended in time for this page."
	case r.run.Problem.Settings.Method.Traits().Surrogate == sampler.Emulates:
		return fmt.Sprintf("The data against %d new simulations at posterior draws.", n)
	}
	return fmt.Sprintf("The data against the simulations behind %d posterior draws. These were accepted for being close, so new ones may spread wider.", n)
}

// series selects as much of the data as charts can show, in the order of time.
func (r *report) series() []series {
	const mostColumns, mostRows = 24, 400
	data := r.problem.Data()
	time := func(row int) float64 {
		if data.Times == nil {
			return float64(row + 1)
		}
		return data.Times[row]
	}
	all := make([]series, min(len(data.Columns), mostColumns))
	for k := range all {
		all[k].name = data.Columns[k]
		for _, row := range evenly(data.Rows(), mostRows) {
			index := row*len(data.Columns) + k
			all[k].cells = append(all[k].cells, observation{index: index, time: time(row), value: data.Values[index]})
		}
		slices.SortStableFunc(all[k].cells, func(a, b observation) int { return cmp.Compare(a.time, b.time) })
	}
	return all
}

func (s series) histogram(width float64) *chart.Chart {
	only, x := s.cells[0], chart.Axis{Label: s.name}
	x.Min, x.Max = central(append([]float64{only.value}, only.simulated...), 0)
	x, edges := binned(x.Padded(0.1), 24)
	counts := tally(x, len(edges)-1, only.simulated)
	c := chart.New("", x, chart.Axis{Max: 1.1 * max(slices.Max(counts), 1), Bare: true}, width, low)
	c.Areas("inner", skyline(edges, counts))
	c.Vertical("plain", only.value)
	return c
}

// bands joins the rows of a time series, and leaves other rows apart.
func (r *report) bands(s series) *chart.Chart {
	levels := [...]float64{0.05, 0.25, 0.5, 0.75, 0.95}
	var (
		curves   [len(levels)][]chart.Point
		observed []chart.Point
		heights  []float64
	)
	// A distance of logarithms sees nothing below its floor.
	floor, y := math.Inf(-1), chart.Axis{Log: r.problem.Distance.Transform == "log"}
	if y.Log {
		floor = cmp.Or(r.problem.Distance.Floor, 1)
	}
	at := func(time, value float64) chart.Point {
		heights = append(heights, max(value, floor))
		return chart.Point{X: time, Y: max(value, floor)}
	}
	for _, c := range s.cells {
		observed = append(observed, at(c.time, c.value))
		slices.Sort(c.simulated)
		for k := 0; k < len(levels) && c.simulated != nil; k++ {
			curves[k] = append(curves[k], at(c.time, stat.Quantile(levels[k], stat.Empirical, c.simulated, nil)))
		}
	}
	y.Min, y.Max = central(heights, 0)
	timed := r.problem.Observed.Times != nil
	x := chart.Axis{Label: cmp.Or(r.problem.Observed.TimeColumn, "row"), Min: s.cells[0].time, Max: s.cells[len(s.cells)-1].time, Whole: !timed}
	if !timed {
		x.Min, x.Max = x.Min-0.5, x.Max+0.5
	}
	c := chart.New(s.name, x.Padded(0.03), y.Padded(0.06), wide, low+40)
	if timed {
		c.Areas("outer", between(curves[0], curves[4]))
		c.Areas("inner", between(curves[1], curves[3]))
		c.Lines("posterior", curves[2])
	} else {
		c.Lines("outer thick", uprights(curves[0], curves[4])...)
		c.Lines("inner thick", uprights(curves[1], curves[3])...)
		c.Dots("posterior solid", curves[2])
	}
	c.Dots("plain solid", observed)
	return c
}

func between(lower, upper []chart.Point) []chart.Point {
	back := slices.Clone(upper)
	slices.Reverse(back)
	return slices.Concat(lower, back)
}

func uprights(lower, upper []chart.Point) (strokes [][]chart.Point) {
	for i := range lower {
		strokes = append(strokes, []chart.Point{lower[i], upper[i]})
	}
	return strokes
}
