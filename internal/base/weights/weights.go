// Package weights has what every weighted sample needs: its effective size,
// and resampling.
package weights

import "math"

// Kish returns the effective size (Σw)² / Σw².
func Kish(weights []float64) float64 {
	var sum, squares float64
	for _, w := range weights {
		sum, squares = sum+w, squares+w*w
	}
	return sum * sum / squares
}

// LogAdd returns log(exp(a) + exp(b)).
func LogAdd(a, b float64) float64 {
	if a < b {
		a, b = b, a
	}
	if math.IsInf(b, -1) {
		return a
	}
	return a + math.Log1p(math.Exp(b-a))
}

// A Systematic resamples a stream of weights that add up to Total. Its N picks
// lie at (k + Offset) / N of the total, with Offset in [0, 1).
type Systematic struct {
	N             int64
	Total, Offset float64

	picked int64
	sum    float64
}

// Copies returns how often the next member is picked. The weights must come in
// the order in which Total was added up.
func (s *Systematic) Copies(weight float64) int64 {
	before := s.picked
	s.sum += weight
	for s.picked < s.N && (s.sum >= s.Total || (float64(s.picked)+s.Offset)/float64(s.N)*s.Total < s.sum) {
		s.picked++
	}
	return s.picked - before
}

// Resample returns n indexes by systematic resampling, in rising order.
func Resample(weights []float64, n int, offset float64) []int {
	s, picks := Systematic{N: int64(n), Offset: offset}, make([]int, 0, n)
	for _, w := range weights {
		s.Total += w
	}
	for i, w := range weights {
		for range s.Copies(w) {
			picks = append(picks, i)
		}
	}
	return picks
}
