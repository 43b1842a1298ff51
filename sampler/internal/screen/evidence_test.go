package screen

import (
	"math"
	"testing"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/record"
)

// Poisson's upper 95% limits are 2.996 after no event, and 6.296 after two.
func TestEqualWeightsGivePoissonsBound(t *testing.T) {
	for lost, most := range map[float64]float64{0: 2.996, 2: 6.296} {
		if got, want := (tally{lost, lost, 100 + lost}).bound(), most/(most+100); math.Abs(got-want) > 1e-5 {
			t.Errorf("%v lost: %v, want %v", lost, got, want)
		}
	}
}

func TestMissesArePooledUntilABoundIsInReach(t *testing.T) {
	points := make([]design.Point, 1000)
	for i := range points {
		points[i] = design.Point{Distance: float64(i), Weight: 0.001}
	}
	pooled := func(epsilon float64) int {
		all, _ := rank(points).pooled(record.Tolerance{Kernel: record.Uniform, Epsilon: epsilon}, 0.04)
		return len(all)
	}
	// 3 / (3 + 72) is 4%.
	if few, many := pooled(10), pooled(200); few < 72 || few > 76 || many != 200 {
		t.Errorf("%d points for 10 hits, and %d for 200", few, many)
	}
	// Heavy near misses show an edge that is thinly covered.
	for i := 200; i < len(points); i++ {
		points[i].Weight *= 10
	}
	if n := pooled(200); n < 250 {
		t.Errorf("%d points beside heavy misses", n)
	}
}
