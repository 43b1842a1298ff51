package proposal

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior/priortest"
)

func TestAStraightenedFitFollowsAFunnel(t *testing.T) {
	space, random := priortest.Space(t, "normal(0, 5)", "normal(0, 5)", "normal(0, 5)"), exec.Address(1).Random()
	points := numeric.Generate(3000, func(int) []float64 {
		v := random.NormFloat64()
		return []float64{math.Exp(v) * random.NormFloat64(), v, math.Exp(v) * random.NormFloat64()}
	})
	logFunnel := func(z []float64) float64 {
		return -z[1]*z[1]/2 - 2*z[1] - (z[0]*z[0]+z[2]*z[2])*math.Exp(-2*z[1])/2 - 1.5*math.Log(2*math.Pi)
	}
	fit := FitStraightened(points, 3000, space)
	mapped, _ := fit.transport.to(points[0])
	if fit.transport.undo(mapped); !floats.EqualApprox(mapped, points[0], 1e-9) {
		t.Errorf("%v comes back as %v", points[0], mapped)
	}
	// The weights have the mean 1 only if the density has the right Jacobian, and a stride
	// from a draw is another draw.
	q, scratch := NewDefensive(fit, space, 0.01), space.Vector()
	var ofDraws, ofStrides []float64
	weight := func(z []float64) float64 {
		return math.Exp(logFunnel(z) - q.LogDensity(z, space.LogDensity(z), scratch))
	}
	for range 20_000 {
		z := slices.Clone(q.draw(random, space.Vector(), scratch))
		next := q.stride(random, z, space.LogDensity(z), 0.6, space.Vector(), scratch)
		ofDraws, ofStrides = append(ofDraws, weight(z)), append(ofStrides, weight(next))
	}
	for _, weights := range [][]float64{ofDraws, ofStrides} {
		if mean, sd := stat.MeanStdDev(weights, nil); sd > 1 || math.Abs(mean-1) > 4*sd/math.Sqrt(20_000) {
			t.Errorf("the weights have the mean %v and the sd %v", mean, sd)
		}
	}
}
