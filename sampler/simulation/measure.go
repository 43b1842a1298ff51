package simulation

import (
	"fmt"
	"math"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/sampler/record"
)

// Measure applies the failure rules to a result and fills in its distance.
// With a nil Distance, an output must be one number: the distance itself.
// A result with a log likelihood needs neither.
func (r *Result) Measure(d Distance) { Measure(r, d) }

// Measure is [Result.Measure], and also reports a negative distance. That is a fault
// of the problem: taken as a failure, it would remove the best simulations from the
// posterior.
func Measure(r *Result, d Distance) (isNegative bool) {
	if r.Status == record.StatusOK && r.HasLogLikelihood {
		r.measureBesideLikelihood(d)
		return false
	}
	r.checkOutput(d)
	if r.Status == record.StatusOK && !r.HasDistance {
		if d == nil {
			r.Distance = r.Output[0]
		} else {
			r.Distance = d.From(r.Output)
		}
		r.HasDistance = true
	}
	isNegative = r.Status == record.StatusOK && numeric.Finite(r.Distance) && r.Distance < 0
	if isNegative {
		r.invalidate(fmt.Sprintf("the distance is %v, but a distance is never negative: 0 is a perfect match. "+
			"Return the absolute value of a difference, or NaN for a simulation that failed. "+
			"For a log likelihood, set model.returns = \"log_likelihood\"", r.Distance))
	} else if r.Status == record.StatusOK && !numeric.Finite(r.Distance) {
		r.invalidate(fmt.Sprintf("the distance is %v; it must be finite", r.Distance))
	}
	if r.Status != record.StatusOK {
		r.Distance, r.HasDistance = math.NaN(), false
	}
	return isNegative
}

// measureBesideLikelihood drops an unusable output, which says nothing against the
// likelihood of the data.
func (r *Result) measureBesideLikelihood(d Distance) {
	if !(r.LogLikelihood <= math.MaxFloat64) {
		r.invalidate(fmt.Sprintf("the log likelihood is %v; it must be a number, or minus infinity", r.LogLikelihood))
	}
	if len(r.Output) == 0 || !numeric.AllFinite(r.Output...) {
		r.Output, r.Replica = nil, math.NaN()
	}
	r.Distance = math.NaN()
	if r.Status == record.StatusOK && d != nil && len(r.Output) == d.Size() {
		r.Distance = d.From(r.Output)
	}
	r.HasDistance = numeric.Finite(r.Distance)
	if !r.HasDistance {
		r.Distance = math.NaN()
	}
}

func (r *Result) checkOutput(d Distance) {
	if size, needed := d.(tabular.Sized); needed && r.Status == record.StatusOK && r.HasDistance && len(r.Output) != int(size) {
		r.invalidate(tabular.OnlyDistance)
	}
	if r.Status != record.StatusOK || r.HasDistance {
		return
	}
	switch {
	case d == nil && len(r.Output) != 1:
		r.invalidate(fmt.Sprintf("the output has %d values; with no observed data it must be one, the distance", len(r.Output)))
	case d != nil && len(r.Output) != d.Size():
		r.invalidate(fmt.Sprintf("the output has %d values, but the observed data have %d (a column of times counts, unless model.time names it)", len(r.Output), d.Size()))
	default:
		if i := numeric.FirstNotFinite(r.Output); i >= 0 {
			r.invalidate(fmt.Sprintf("value %d of the output is %v", i+1, r.Output[i]))
		}
	}
}

func (r *Result) invalidate(why string) {
	r.Status = record.StatusInvalid
	if r.Message != "" {
		why += "\n" + r.Message
	}
	r.Message = why
}
