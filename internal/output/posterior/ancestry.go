package posterior

import (
	"context"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"abcdb/db"
	"abcdb/internal/base/weights"
	"abcdb/internal/output/runsql"
	"abcdb/sampler"
)

// ancestralSizes returns, for each variable of an SMC run, an effective size that
// accounts for the particles' common ancestors. It is never above the count of
// distinct particles, and NaN for a variable without a value in some draw. For
// other runs it returns nil.
//
// Families of particles vary as wholes, so their sums give the variance of a mean
// (Lee and Whiteley, 2018). It is taken for the ancestors of each generation, and
// the largest counts (Mastrototaro and Olsson, 2023).
func (s *Sample) ancestralSizes(ctx context.Context, d *db.DB, run db.RunInfo) ([]float64, error) {
	if !run.Problem.Settings.Method.HasParticles() || s.Draws == 0 {
		return nil, nil
	}
	moves, err := runsql.All(ctx, d, run.ID, func(m *[2]int64) []any { return []any{&m[0], &m[1]} },
		`SELECT proposal_id, state_id FROM proposals WHERE kind = 'generation' AND outcome = 'accepted'`)
	parents := make(map[int64]int64, len(moves))
	for _, m := range moves {
		parents[m[0]] = m[1]
	}
	return s.ancestralESS(parents), err
}

func (s *Sample) ancestralESS(parents map[int64]int64) []float64 {
	// Fewer families than this say too little about their variance.
	const fewestFamilies = 10
	generations := map[sampler.StreamID]bool{}
	for id := range parents {
		generations[sampler.ID(id).Stream()] = true
	}
	sizes, ancestors := slices.Repeat([]float64{s.merged}, len(s.Values)), slices.Clone(s.States)
	scores := make([][]float64, len(s.Values))
	for v, values := range s.Values {
		scores[v] = standardized(values, s.Weights)
		if scores[v] == nil && slices.ContainsFunc(values, math.IsNaN) {
			sizes[v] = math.NaN()
		}
	}
	for _, generation := range slices.Backward(slices.Sorted(maps.Keys(generations))) {
		for i, id := range ancestors {
			if sampler.ID(id).Stream() == generation {
				ancestors[i] = parents[id]
			}
		}
		families := weights.Kish(merge(ancestors, s.Weights))
		for v := range scores {
			if scores[v] == nil {
				continue
			}
			variance := 0.0
			for _, sum := range merge(ancestors, scores[v]) {
				variance += sum * sum
			}
			sizes[v] = max(min(sizes[v], (1-1/families)/variance), 1)
		}
		if families < fewestFamilies {
			break
		}
	}
	return sizes
}

// standardized returns each point's share of the mean's error, in standard
// deviations, or nil if the values do not vary or are not all finite.
func standardized(values, pointWeights []float64) []float64 {
	mean, sd := stat.PopMeanStdDev(values, pointWeights)
	if !(0 < sd && sd <= math.MaxFloat64) {
		return nil
	}
	total, shares := floats.Sum(pointWeights), make([]float64, len(values))
	for i, v := range values {
		shares[i] = pointWeights[i] / total * (v - mean) / sd
	}
	return shares
}
