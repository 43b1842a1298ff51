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

func TestResamplingIsUnbiasedOverItsOffsets(t *testing.T) {
	var copies [3]int
	for k := range 100 {
		for _, i := range Resample([]float64{1, 6, 13}, 2, (float64(k)+0.5)/100) {
			copies[i]++
		}
	}
	if copies != [3]int{10, 60, 130} {
		t.Errorf("200 picks fell as %v", copies)
	}
}

func TestKish(t *testing.T) {
	if got := Kish([]float64{3, 1, 0}); got != 1.6 {
		t.Errorf("got %v, want 16/10", got)
	}
}

// For log likelihoods 0 and -1 with equal copies, the weights are 1 and w = exp(-rise),
// and they keep (1 + w)² / 2(1 + w²) of the size: 0.9 at w = 1/2.
func TestTemper(t *testing.T) {
	for _, c := range []struct{ room, rise float64 }{{1, math.Ln2}, {0.25, 0.25}} {
		rise, after, logRatio := Temper([]float64{-1001, -1000}, []float64{3, 3}, c.room, 0.9)
		w := math.Exp(-c.rise)
		if math.Abs(rise-c.rise) > 1e-9 || math.Abs(after[0]/after[1]-w) > 1e-9 || math.Abs(logRatio-math.Log((1+w)/2)+1000*c.rise) > 1e-6 {
			t.Errorf("room %v: rise %v, weights %v, log ratio %v", c.room, rise, after, logRatio)
		}
	}
}
