package walkers

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/metropolis"
)

// A scorer gives the normal scores that a particle's parameters and its log likelihood have
// among some draws. It holds those values of theirs, sorted. Scores have no heavy tails,
// whatever the posterior's.
type scorer [][]float64

func valueOf(p *metropolis.Particle, j int) float64 {
	if j < len(p.Z) {
		return p.Z[j]
	}
	return p.LogLikelihood
}

func newScorer(draws []metropolis.Particle) scorer {
	return numeric.Generate(len(draws[0].Z)+1, func(j int) []float64 {
		values := numeric.Generate(len(draws), func(i int) float64 { return valueOf(&draws[i], j) })
		slices.Sort(values)
		return values
	})
}

// features are the scores, and then their squares: what is watched of a particle.
func (s scorer) features(p *metropolis.Particle) []float64 {
	features := make([]float64, 2*len(s))
	for j, sorted := range s {
		x := valueOf(p, j)
		below := sort.SearchFloat64s(sorted, x)
		upTo := below + sort.Search(len(sorted)-below, func(i int) bool { return sorted[below+i] > x })
		features[j] = distuv.UnitNormal.Quantile((float64(below+upTo)/2 + 0.5) / float64(len(sorted)+1))
		features[len(s)+j] = features[j] * features[j]
	}
	return features
}

// A history holds features by snapshot, walker and feature.
type history [][][]float64

// means returns each walker's mean of a feature.
func (h history) means(feature int) []float64 {
	means := make([]float64, len(h[0]))
	for _, snapshot := range h {
		for walker, features := range snapshot {
			means[walker] += features[feature] / float64(len(h))
		}
	}
	return means
}

// A Drift says how far the walkers have moved as a whole.
type Drift struct {
	// Ratio is the largest shift over the size that chance allows, so above 1 they drift.
	Ratio float64 `json:"ratio"`
	// Parameters has those whose mean or spread has shifted, or that have hardly moved.
	Parameters []int `json:"parameters"`
}

// Found reports whether the walkers drift.
func (d Drift) Found() bool { return d.Ratio > 1 }

// judge takes each feature's shift in standard errors. The level is strict, since squares
// are skewed and exceed it more often. If only the likelihood has shifted, it names the parameter next to it.
func judge(shifts []float64) (d Drift) {
	const level = 0.0005
	limit, parameters := distuv.UnitNormal.Quantile(1-level/2/float64(len(shifts))), len(shifts)/2-1
	worst, largest := 0, 0.0
	for j := range parameters + 1 {
		ratio := max(math.Abs(shifts[j]), math.Abs(shifts[parameters+1+j])) / limit
		if d.Ratio = max(d.Ratio, ratio); j == parameters {
			break
		}
		if ratio > 1 {
			d.Parameters = append(d.Parameters, j)
		}
		if ratio > largest {
			worst, largest = j, ratio
		}
	}
	if d.Found() && d.Parameters == nil {
		d.Parameters = []int{worst}
	}
	return d
}

// shift is the mean of the walkers' values in standard errors, given a further variance of it.
func shift(values []float64, further float64) float64 {
	mean, variance := stat.MeanVariance(values, nil)
	return mean / math.Sqrt(variance/float64(len(values))+further+1e-12)
}
