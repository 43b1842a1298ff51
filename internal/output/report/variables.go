package report

import (
	"math"

	"abcdb/internal/base/numeric"
	"abcdb/internal/output/chart"
	"abcdb/internal/output/posterior"
	"abcdb/sampler"
)

// A variable is a parameter or a derived quantity of one run.
type variable struct {
	*report
	name     string
	values   []float64
	marginal posterior.Marginal
	// parameter is nil for a derived quantity.
	parameter *sampler.Parameter
	// from and to take in all but its farthest draws.
	from, to float64
}

func (r *report) chooseVariables() (all []variable) {
	const mostDerived = 12
	for i, name := range r.sample.Names {
		derived := i - len(r.sample.Parameters)
		if derived >= mostDerived || derived < 0 && i >= r.plotted() {
			continue
		}
		m := r.sample.Marginal(i)
		if m.Empty() {
			continue
		}
		v := variable{report: r, name: name, values: r.sample.Values[i], marginal: m, from: m.Quantile(0.001), to: m.Quantile(0.999)}
		if lower, upper := m.Quantile(0.05), m.Quantile(0.95); derived < 0 {
			v.parameter = &r.sample.Parameters[i]
		} else if !v.axis(v.from, v.to).Log { // a ratio may have very long tails
			v.from, v.to = max(v.from, lower-1.5*(upper-lower)), min(v.to, upper+1.5*(upper-lower))
		}
		if derived < 0 || numeric.Finite(v.to-v.from) {
			all = append(all, v)
		}
	}
	return all
}

func (v variable) axis(from, to float64) chart.Axis {
	if v.parameter != nil {
		return parameterAxis(*v.parameter, from, to)
	}
	return chart.Axis{Label: v.name, Min: from, Max: to, Log: from > 0 && to > 100*from}
}

// spread shakes the k-th value of an integer, so that dots do not hide each
// other. Each turn has its own even sequence of shifts.
func (v variable) spread(point, k, turn int) float64 {
	if v.parameter == nil || !v.parameter.Prior.Integer() {
		return v.values[point]
	}
	_, shift := math.Modf(float64(k) * math.Cbrt(float64(2+9*turn)))
	return v.values[point] + 0.8*(shift-0.5)
}

// A shared variable is that of one name, in each run that has it.
type shared []variable

func (o overlay) shared() []shared {
	var all shared
	for _, r := range o {
		all = append(all, r.variables...)
	}
	return groupBy(all, func(v variable) string { return v.name })
}

func (s shared) span() (from, to float64) {
	from, to = s[0].from, s[0].to
	for _, v := range s {
		from, to = min(from, v.from), max(to, v.to)
	}
	return from, to
}

func (s shared) axis() chart.Axis { return s[0].axis(s.span()) }
