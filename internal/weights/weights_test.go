package weights

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestResamplingIsWithinOneOfEachShare(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, offset := range []float64{0, 0.5, math.Nextafter(1, 0)} {
		w, total := make([]float64, 50), 0.0
		for i := 1; i < 40; i += 2 {
			w[i] = r.ExpFloat64()
			total += w[i]
		}
		picks, copies := Resample(w, 1000, offset), make([]float64, len(w))
		for _, i := range picks {
			copies[i]++
		}
		for i := range w {
			if len(picks) != 1000 || math.Abs(copies[i]-1000*w[i]/total) >= 1 {
				t.Fatalf("offset %v: %v copies of %d for a share of %v", offset, copies[i], len(picks), w[i]/total)
			}
		}
	}
}

func TestKish(t *testing.T) {
	if got := Kish([]float64{3, 1, 0}); got != 1.6 {
		t.Errorf("got %v, want 16/10", got)
	}
}
