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

// within is the conjugate likelihood up to that distance from its observation, and
// otherwise another value.
func (c conjugate) within(distance, otherwise float64) likelihood {
	return func(theta []float64, r *rand.Rand) float64 {
		if math.Abs(theta[0]-c.y) > distance {
			return otherwise
		}
		return c.logLikelihood(theta, r)
	}
}

func TestExactTakesTheLowestNumberForMinusInfinity(t *testing.T) {
	c := conjugate{1, 0.01}
	x := c.trial(t, 1)
	x.model.Simulator, x.settings().Surrogate.Screen = c.within(0.06, -math.MaxFloat64), true
	c.want(x.finish())
}

func TestExactRefusesALikelihoodThatRoundingHides(t *testing.T) {
	x := newExact(t, conjugate{1, 1}.within(1e-6, -1e300), "a", "uniform(0, 10)")
	if _, err := x.try(context.Background(), db.Limits{}); !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), "return minus infinity") {
		t.Errorf("got %v", err)
	}
}

func TestExactWarnsWhenFewPriorDrawsArePossible(t *testing.T) {
	x := newExact(t, conjugate{1, 1}.within(0.002, math.Inf(-1)), "a", "uniform(0, 10)")
	x.settings().ESS = 200
	if x.finish().number(`SELECT count(*) FROM checks WHERE NOT passed AND message LIKE '%possible at only%'`) != 1 {
		t.Error("there is no warning")
	}
}

func TestExactSeesFailuresWhenABatchHasJustBegun(t *testing.T) {
	c := conjugate{1, 0.1}
	whole := c.trial(t, 1)
	whole.model.Simulator, whole.settings().ESS = c.within(0.15, math.NaN()), 1000
	x := whole.finish().sibling()
	x.settings().MaxSimulations = 1 + int64(whole.number(`SELECT sum(n_simulated) FROM streams WHERE kind <> 'candidates' OR chain = 1`))
	x.stop(db.Limits{})
	if x.number(`SELECT passed FROM checks WHERE name = 'failures'`) != 0 {
		t.Error("the check passed")
	}
}

func TestExactCannotLowerItsDefaultSize(t *testing.T) {
	x := conjugate{1, 1}.trial(t, 1)
	x.settings().MaxSimulations = 100
	x.stop(db.Limits{})
	run := x.hold()
	defer run.Close()
	if err := run.Extend(context.Background(), db.Limits{ESS: 1000}); !errors.Is(err, sampler.ErrInput) {
		t.Errorf("got %v", err)
	}
}

func TestExactWithAnIntegerOfOneValue(t *testing.T) {
	x := newExact(t, func([]float64, *rand.Rand) float64 { return -3 }, "n", "integer(4, 4)")
	x.settings().Surrogate.Screen = true
	x.finish().wantEvidence(-3)
}
