package checks

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"abcdb/sampler/dataset"
)

func TestASampleKeepsItsCorrelationsWhenSorted(t *testing.T) {
	layout := &dataset.Table{Columns: []string{"u", "v", "constant"}, Values: make([]float64, 9), Unordered: true}
	layout.Values[7] = math.NaN()
	got := condense([]float64{2, 5, 7, 1, 6, 7, 3, 99, 7}, layout)
	if want := []float64{-1, 0, 0, 1, 2, 3, 5, 6, 7, 7, 7}; !floats.EqualApprox(got, want, 1e-12) {
		t.Errorf("got %v, want %v", got, want)
	}
}
