package population

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"abcdb/sampler/internal/design"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior/priortest"
	"abcdb/sampler/record"
)

func TestLowerTolerance(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		name               string
		sorted             []float64
		last, target, want float64
	}{
		{"keeps two", []float64{1, 2, 3, 4}, inf, 0, 3},
		{"stops at the target", []float64{1, 2, 3, 4}, 5, 3.5, 3.5},
		{"all within the target", []float64{1}, 5, 2, 2},
		{"keeps a tie that is a step down", []float64{1, 2, 2, 4}, 5, 0, 4},
		{"drops a tie at the top", []float64{1, 2, 2, 2}, 4, 0, 2},
		{"never drops all", []float64{2, 2, 2, 2}, 4, 0, 4},
		{"waits for more unique particles", []float64{1, 2}, 4, 0, 4},
	} {
		if got := lowerTolerance(c.sorted, 2, c.last, c.target); got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestAParticleHasNoSayInItsOwnMoves(t *testing.T) {
	s, r := priortest.Space(t, "normal(0, 1)"), exec.Address(1).Random()
	particles := make([]particle, 100)
	for i := range particles {
		particles[i] = particle{design.Point{Z: []float64{r.NormFloat64()}, Weight: 1}, record.Record{Seed: int32(i + 1)}}
	}
	weights := slices.Repeat([]float64{1}, len(particles))
	before := crossFit(s, particles, weights)
	particles[0].Z[0] = 4
	for fold, after := range crossFit(s, particles, weights) {
		if same := reflect.DeepEqual(after, before[fold]); same != (fold == particles[0].fold()) {
			t.Errorf("fold %d: unchanged is %v after a particle of fold %d moved", fold, same, particles[0].fold())
		}
	}
}
