package simulators

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"abcdb/internal/base/numeric"
	"abcdb/sampler"
	"abcdb/simulators/internal/regression"
)

const (
	defaultScaleDraws      = 500
	defaultRegressionDraws = 5000
	fewestLearningDraws    = 10
	mostLearningDraws      = 1_000_000
)

// learnedDistance has scales or summaries that come from prior simulations.
// Until it has them it gives the plain distance, so that those simulations can
// be held to the failure rules.
type learnedDistance struct {
	plain           *plainDistance
	mad, regression bool
	draws           int
	fitted          atomic.Pointer[sampler.Distance]
}

// distanceFit is what is learned, in its stored form.
type distanceFit struct {
	// Coefficients has one row for each parameter, with one entry for each
	// observation that is not missing.
	Coefficients [][]float64 `json:"coefficients,omitempty"`
	// Scales has one entry for each compared value: an estimate if there are
	// coefficients, and otherwise an observation.
	Scales []float64 `json:"scales,omitempty"`
}

func (d *learnedDistance) Size() int { return d.plain.size }

func (d *learnedDistance) Draws() int {
	if d.regression {
		return cmp.Or(d.draws, defaultRegressionDraws)
	}
	return cmp.Or(d.draws, defaultScaleDraws)
}

func (d *learnedDistance) From(output []float64) float64 {
	if fitted := d.fitted.Load(); fitted != nil {
		return (*fitted).From(output)
	}
	return d.plain.From(output)
}

func (d *learnedDistance) Learn(theta, outputs [][]float64) ([]byte, error) {
	learned, _, err := d.LearnLeavingOut(theta, outputs)
	return learned, err
}

// LearnLeavingOut implements [sampler.CrossValidatedDistance]. One draw hardly
// moves a median, so only a regression has to leave it out.
func (d *learnedDistance) LearnLeavingOut(theta, outputs [][]float64) (learned []byte, distances []float64, err error) {
	if err := checkDraws(theta, outputs, d.Size()); err != nil {
		return nil, nil, err
	}
	var fit distanceFit
	var pulls [][]float64
	if !d.regression {
		fit.Scales = d.scales(outputs)
	} else if fit, pulls, err = d.regress(theta, outputs); err != nil {
		return nil, nil, err
	}
	if learned, err = json.Marshal(fit); err != nil {
		return nil, nil, fmt.Errorf(`the outputs are too extreme to learn the distance from; try distance.transform = "log": %w`, err)
	}
	if err := d.Restore(learned); err != nil {
		return nil, nil, err
	}
	distances = make([]float64, len(outputs))
	for i, output := range outputs {
		if summaries, ok := (*d.fitted.Load()).(*summaryDistance); ok {
			distances[i] = summaries.without(pulls[i], output)
		} else {
			distances[i] = d.From(output)
		}
	}
	return learned, distances, nil
}

func checkDraws(theta, outputs [][]float64, size int) error {
	if len(outputs) < fewestLearningDraws {
		return fmt.Errorf("only %d simulations from the prior succeeded; learning the distance takes at least %d", len(outputs), fewestLearningDraws)
	}
	if len(theta) != len(outputs) {
		return fmt.Errorf("%d sets of parameter values came with %d outputs", len(theta), len(outputs))
	}
	for i, output := range outputs {
		if len(output) != size {
			return fmt.Errorf("a scale or summaries are learned from outputs of %d values, but a simulation gave %d", size, len(output))
		}
		if len(theta[i]) == 0 || len(theta[i]) != len(theta[0]) {
			return errors.New("the simulations to learn from differ in their number of parameters")
		}
	}
	return nil
}

// series returns what the outputs hold in the place of o, transformed.
func (d *learnedDistance) series(o observation, outputs [][]float64) []float64 {
	return numeric.Map(outputs, func(output []float64) float64 { return d.plain.transform(output[o.index]) })
}

// scales returns the spread of each observation. One that never varied borrows
// the typical spread of its column, or takes its gap from the observed value if
// that is larger, so that it neither drowns the others nor is lost.
func (d *learnedDistance) scales(outputs [][]float64) []float64 {
	observations, columns := d.plain.observations, d.plain.columns
	scales := make([]float64, len(observations))
	byColumn := make([][]float64, columns)
	for i, o := range observations {
		scales[i] = regression.Spread(d.series(o, outputs))
		if scales[i] > 0 {
			byColumn[o.index%columns] = append(byColumn[o.index%columns], scales[i])
		}
	}
	typical := make([]float64, columns)
	for c, spreads := range byColumn {
		typical[c] = 1
		if len(spreads) > 0 {
			typical[c] = regression.Median(spreads)
		}
	}
	for i, o := range observations {
		if scales[i] == 0 {
			gap := d.plain.transform(outputs[0][o.index]) - o.value
			scales[i] = max(typical[o.index%columns], gap, -gap)
		}
	}
	return scales
}

// regress also returns the pulls of [regression.Regress], on the estimates' scales.
func (d *learnedDistance) regress(theta, outputs [][]float64) (distanceFit, [][]float64, error) {
	observations, columns := d.plain.observations, d.plain.columns
	// Column by column, so that neighbours in time are neighbours in the list.
	order := numeric.Indices(len(observations))
	slices.SortStableFunc(order, func(a, b int) int {
		return observations[a].index%columns - observations[b].index%columns
	})
	coefficients, pulls, err := regression.Regress(theta, order, func(i int) []float64 { return d.series(observations[i], outputs) })
	if err != nil || !d.mad {
		return distanceFit{Coefficients: coefficients}, pulls, err
	}
	estimates := mat.NewDense(len(coefficients), len(outputs), nil)
	for i, o := range observations {
		values := d.series(o, outputs)
		floats.AddConst(-values[0], values)
		for j, row := range coefficients {
			floats.AddScaled(estimates.RawRowView(j), row[i], values)
		}
	}
	scales := numeric.Generate(len(coefficients), func(j int) float64 { return cmp.Or(regression.Spread(estimates.RawRowView(j)), 1) })
	for _, pull := range pulls {
		floats.Div(pull, scales)
	}
	return distanceFit{coefficients, scales}, pulls, nil
}

func (d *learnedDistance) Restore(learned []byte) error {
	var fit distanceFit
	if err := json.Unmarshal(learned, &fit); err != nil {
		return fmt.Errorf("reading the learned distance: %w", err)
	}
	if !d.suits(fit) {
		return errors.New("the learned distance does not suit these data and settings")
	}
	var fitted sampler.Distance
	if d.regression {
		fitted = newSummaryDistance(d.plain, fit)
	} else {
		scaled := *d.plain
		scaled.observations = slices.Clone(scaled.observations)
		for i, scale := range fit.Scales {
			scaled.observations[i].weight = 1 / scale
		}
		fitted = &scaled
	}
	d.fitted.Store(&fitted)
	return nil
}

func (d *learnedDistance) suits(fit distanceFit) bool {
	n := len(d.plain.observations)
	scales := 0
	if d.mad {
		scales = cmp.Or(len(fit.Coefficients), n)
	}
	return d.regression == (len(fit.Coefficients) > 0) && len(fit.Scales) == scales &&
		!slices.ContainsFunc(fit.Coefficients, func(row []float64) bool { return len(row) != n }) &&
		!slices.ContainsFunc(fit.Scales, func(scale float64) bool { return scale <= 0 })
}
