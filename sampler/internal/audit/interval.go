package audit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/sampler/record"
)

// estimateLoss returns the weighted mean of the losses, with a beta interval at
// its effective sample size (Korn and Graubard). Each end allows for one more
// point, as heavy as the heaviest seen, that would pull its way.
func estimateLoss(weights, losses []float64) record.AuditResult {
	if len(weights) == 0 {
		return record.AuditResult{Lost: math.NaN(), Upper: 1}
	}
	end := func(extraLoss, level float64) float64 {
		w, l := append(slices.Clone(weights), slices.Max(weights)), append(slices.Clone(losses), extraLoss)
		mean, variance := ratioEstimate(w, l)
		if !(0 < mean && mean < 1 && variance > 0) {
			return mean
		}
		size := min(mean*(1-mean)/variance, 1e6)
		return distuv.Beta{Alpha: mean * size, Beta: (1 - mean) * size}.Quantile(level)
	}
	lost, _ := ratioEstimate(weights, losses)
	return record.AuditResult{Lost: lost, Lower: min(end(0, 0.025), lost), Upper: max(end(1, 0.975), lost)}
}

// ratioEstimate returns a weighted mean, and its variance by the delta method.
func ratioEstimate(weights, values []float64) (mean, variance float64) {
	total := 0.0
	for i, w := range weights {
		total, mean = total+w, mean+w*values[i]
	}
	mean /= total
	for i, w := range weights {
		share := w / total * (values[i] - mean)
		variance += share * share
	}
	return mean, variance
}
