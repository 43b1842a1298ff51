package solve

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSparseFactorsSolveTheSystem(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		n, density := 1+random.IntN(80), math.Pow(random.Float64(), 3)
		var entries []Entry
		var values []float64
		for i := range n * n {
			if random.Float64() < density {
				entries, values = append(entries, Entry{int32(i % n), int32(i / n)}), append(values, random.NormFloat64())
			}
		}
		s, err := NewSparsity(n, entries)
		if err != nil {
			t.Fatal(err)
		}
		const shift = 20
		want, b := make([]float64, n), make([]float64, n)
		for i := range want {
			want[i] = random.NormFloat64()
			b[i] = shift * want[i]
		}
		for k, e := range entries {
			b[e.Row] -= values[k] * want[e.Column]
		}
		f := newFactors(s)
		f.factorize(1, values)
		f.factorize(shift, values)
		if f.solve(b); !slices.EqualFunc(b, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-12 }) {
			t.Fatalf("got %v, want %v", b, want)
		}
	}
}

// Taken first, a hub that meets every other state would fill the whole matrix.
func TestAHubIsEliminatedLate(t *testing.T) {
	var entries []Entry
	for i := int32(1); i < 200; i++ {
		entries = append(entries, Entry{0, i}, Entry{i, 0})
	}
	s, err := NewSparsity(200, entries)
	if err != nil || len(s.entries) != len(entries) {
		t.Errorf("%d entries became %d: %v", len(entries), len(s.entries), err)
	}
}
