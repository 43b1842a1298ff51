package learned

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"abcdb/sampler/internal/prior/priortest"
)

func TestThePosteriorHasTheWholeLikelihood(t *testing.T) {
	s := Sampler{Space: priortest.Space(t, "uniform(-10, 10)")}
	draws, err := s.drawPosterior(t.Context(), func(_ context.Context, theta [][]float64) (values []float64, _ error) {
		for _, at := range theta {
			values = append(values, -at[0]*at[0]/2)
		}
		return values, nil
	}, 1)
	if err != nil {
		t.Fatal(err)
	}
	var values []float64
	for _, d := range draws {
		values = append(values, d.Theta[0])
	}
	if sd := stat.StdDev(values, nil); math.Abs(sd-1) > 4/math.Sqrt(posteriorDraws) {
		t.Errorf("the sd is %.3f, want 1", sd)
	}
}
