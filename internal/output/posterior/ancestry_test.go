package posterior

import (
	"math/rand/v2"
	"testing"

	"abcdb/sampler"
)

// 1,000 distinct particles descend from 50 over two generations. They stay near
// their ancestor in one variable, and forget it in the other.
func TestCommonAncestorsLowerTheEffectiveSize(t *testing.T) {
	r, parents := rand.New(rand.NewPCG(1, 2)), map[int64]int64{}
	id := func(generation sampler.StreamID, index int) int64 { return int64(generation.At(int64(index) + 1)) }
	s := &Sample{Values: make([][]float64, 2), merged: 1000}
	var inherited float64
	for i := range 1000 {
		if i%20 == 0 {
			inherited = r.NormFloat64()
		}
		parents[id(3, i)], parents[id(2, i/4)] = id(2, i/4), id(1, i/20)
		s.States, s.Weights = append(s.States, id(3, i)), append(s.Weights, 1)
		s.Values[0], s.Values[1] = append(s.Values[0], inherited+0.01*r.NormFloat64()), append(s.Values[1], r.NormFloat64())
	}
	// A variance from 50 families is off by a fifth.
	if sizes := s.ancestralESS(parents); sizes[0] < 45 || sizes[0] > 55 || sizes[1] < 600 || sizes[1] > 1000 {
		t.Errorf("the sizes are %v, want 50 and near 1000", sizes)
	}
}
