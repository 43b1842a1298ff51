package sampler_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"abcdb/db"
	"abcdb/sampler"
)

type slowBelowFast struct{}

func (slowBelowFast) Allows(theta []float64) bool { return theta[0] < theta[1] }

// newOrdered has data that say nothing.
func newOrdered(t *testing.T, method sampler.Method) *trial {
	x := newTrial(t, method, func(theta []float64, r *rand.Rand) float64 {
		if theta[0] >= theta[1] {
			t.Errorf("simulated at %v", theta)
		}
		return r.Float64()
	}, "slow", "uniform(0, 1)", "fast", "uniform(0, 1)")
	x.model.Constraint = slowBelowFast{}
	s := x.settings()
	s.Epsilon, s.Iterations, s.Warmup, s.Surrogate.Training = 0.8, 2000, 200, 300
	s.MaxSimulations = min(s.MaxSimulations, 2500)
	return x
}

func TestABCMethodsKeepAConstraint(t *testing.T) {
	forEach(t, allMethods, func(t *testing.T, method sampler.Method) {
		x := newOrdered(t, method).finish()
		// Each has the sd 1 / √18.
		bound := 4 / math.Sqrt(18*x.effective())
		for name, want := range map[string]float64{"slow": 1.0 / 3, "fast": 2.0 / 3} {
			if mean := x.number(`SELECT sum(weight * ` + name + `) / sum(weight) FROM posterior`); math.Abs(mean-want) > bound {
				t.Errorf("the mean of %s is %.3f, want %.3f", name, mean, want)
			}
		}
		if method == sampler.EjMCMC {
			x.audit(200)
		}
	})
}

func TestAStartMustMeetTheConstraint(t *testing.T) {
	x := newOrdered(t, sampler.OejMCMC)
	x.settings().Start = []float64{0.7, 0.2}
	if _, err := x.try(context.Background(), db.Limits{}); !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), "sampler.start") {
		t.Errorf("error %v", err)
	}
}
