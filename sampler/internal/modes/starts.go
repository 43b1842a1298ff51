package modes

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
)

// cover returns draws that cover the prior evenly.
func cover(space *prior.Space, a exec.Address, n int) [][]float64 {
	random := a.Random()
	points := design.HaltonPoints(space, random, n)
	return numeric.Generate(n, func(i int) []float64 {
		return space.Scaled(space.Constrain(space.Quantiles(func(j int) float64 { return points.At(i, j) }), random.Rand))
	})
}

// starts are the best draws from the prior, from the best down.
type starts struct {
	drawn int
	best  []start
}

type start struct {
	Point
	// ranks place it among the draws, which lie evenly on that scale.
	ranks []float64
	used  bool
}

// add keeps that many of the best.
func (s *starts) add(space *prior.Space, points []Point, most int) {
	for _, p := range points {
		if !math.IsInf(p.Height, -1) {
			s.best = append(s.best, start{Point: p})
		}
	}
	s.drawn += len(points)
	slices.SortStableFunc(s.best, func(a, b start) int { return cmp.Compare(b.logLikelihood, a.logLikelihood) })
	s.best = slices.Clone(s.best[:min(len(s.best), most)])
	for j := range space.Size() {
		var sorted []float64
		for _, p := range points[:min(len(points), 1000)] {
			sorted = append(sorted, p.Z[j])
		}
		slices.Sort(sorted)
		for i := range s.best {
			rank, _ := slices.BinarySearch(sorted, s.best[i].Z[j])
			s.best[i].ranks = append(s.best[i].ranks[:j], float64(rank))
		}
	}
}

// take returns up to n that were not used. Some are the best, and the rest lie furthest
// from any better one (nearest-better clustering; Preuss, 2010).
func (s *starts) take(best, n int) (taken []Point) {
	apart := slices.Repeat([]float64{math.Inf(1)}, len(s.best))
	var unused []int
	for i, p := range s.best {
		if p.used {
			continue
		}
		unused = append(unused, i)
		for _, better := range s.best[:i] {
			apart[i] = min(apart[i], floats.Distance(p.ranks, better.ranks, 2))
		}
	}
	slices.SortStableFunc(unused[min(best, len(unused)):], func(a, b int) int { return cmp.Compare(apart[b], apart[a]) })
	for _, i := range unused[:min(n, len(unused))] {
		s.best[i].used = true
		taken = append(taken, s.best[i].Point)
	}
	return taken
}
