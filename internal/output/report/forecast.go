package report

import (
	"context"
	"fmt"
	"slices"

	"abcdb/internal/base/words"
	"abcdb/internal/output/chart"
	"abcdb/internal/output/predict"
)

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
	s := &section{ID: fmt.Sprint("prediction", p.Stream.Chain), Title: fmt.Sprint("Prediction ", p.Stream.Chain)}
	layout, err := r.problem.ScenarioLayout(p.Set, p.Times, p.Show)
	if err != nil {
		s.Text = []string{"It cannot be shown: " + err.Error()}
		return s, nil
	}
	outputs, err := predict.Outputs(ctx, r.db, r.run.ID, p.Stream)
	if err != nil {
		return nil, err
	}
	s.Text = []string{fmt.Sprintf("From %s simulations at posterior draws, which were stored by: abcdb predict %s", words.Count(int64(len(outputs))), words.Command(p.Flags()...))}
	var observed []series
	if len(p.Show) == 0 {
		observed = r.observedSeries()
	}
	layout.Unordered = layout.Unordered && !p.Reshaped()
	for _, asked := range s.firstSeries(arrange(p.Values(layout, r.problem), layout)) {
		data := asked.dataFrom(observed)
		if asked.sample != nil { // a scenario may lie far from the data
			asked = asked.spanning(outputs)
			data = asked.observed()
		}
		ribbon := asked.ribbon(outputs)
		y := asked.valueAxis(data, ribbon)
		c := chart.New(asked.title, asked.x, y)
		ribbon.draw(c, y, r.ink, "the simulations")
		drawData(c, y, observedInk, data)
		s.add(c, usual)
	}
	return s, nil
}

// dataFrom returns the observations that belong on the chart of a predicted series.
func (s series) dataFrom(observed []series) []chart.Point {
	for _, o := range observed {
		if o.title == s.title && o.x.Label == s.x.Label && slices.Equal(o.x.Names, s.x.Names) {
			return slices.DeleteFunc(o.observed(), func(p chart.Point) bool { return p.X < s.x.Min || p.X > s.x.Max })
		}
	}
	return nil
}
