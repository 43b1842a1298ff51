package sampler_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"abcdb/db"
	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
)

func (x *trial) wantChecksPassed(names ...string) {
	x.t.Helper()
	for _, name := range names {
		if x.number(`SELECT coalesce(min(passed), 0) FROM checks WHERE name = '`+name+`'`) != 1 {
			x.t.Errorf("the check %s failed or was not made: %+v", name, x.info().Checks)
		}
	}
}

// The narrow mode holds next to no mass at low powers, so tempering loses it.
func newHiddenMode(t testing.TB) *trial {
	return newExact(t, func(theta []float64, _ *rand.Rand) float64 {
		wide := math.Log(0.7) + normal(-4, 1).LogProb(theta[0]) + normal(0, 1).LogProb(theta[1])
		narrow := math.Log(0.3) + normal(5, 0.002).LogProb(theta[0]) + normal(3, 0.002).LogProb(theta[1])
		slope := -20 - math.Hypot(theta[0]-5, theta[1]-3)
		return max(wide, narrow, slope)
	}, "a", "uniform(-10, 10)", "b", "uniform(-10, 10)")
}

func TestTheSearchFindsAModeThatTemperingLoses(t *testing.T) {
	t.Parallel()
	x := newHiddenMode(t)
	blind := x.sibling()
	blind.settings().Search = new(int64(0))
	if blind.finish().number(`SELECT count(*) FROM modes`) != 1 || blind.number(`SELECT count(*) FROM checks WHERE name = 'modes'`) != 0 {
		t.Errorf("without a search: %+v, %+v", blind.info().Modes, blind.info().Checks)
	}
	x.finish().wantEvidence(-math.Log(400))
	x.wantChecksPassed("drift", "weights")
	if x.number(`SELECT passed FROM checks WHERE name = 'modes'`) != 0 {
		t.Error("modes passes, though a single climb found the narrow one")
	}
	if m := x.info().Modes; len(m) != 2 || math.Abs(m[1].Mass-0.3) > 0.03 || math.Abs(m[1].Mean[0]-5) > 0.001 || math.Abs(m[0].SD[1]-1) > 0.08 {
		t.Errorf("the modes are %+v", m)
	}
}

// In Neal's funnel v is normal(0, 3), and the others are normal(0, exp(v / 2)).
func newFunnel(t testing.TB) *trial {
	const wide = "uniform(-1000, 1000)"
	x := newExact(t, func(theta []float64, _ *rand.Rand) (sum float64) {
		for _, y := range theta[1:] {
			sum += normal(0, math.Exp(theta[0]/2)).LogProb(y)
		}
		return sum
	}, "v", "normal(0, 3)", "a", wide, "b", wide, "c", wide, "d", wide)
	x.settings().Search = new(int64(100))
	return x
}

func TestWalkersFollowAFunnelAndResumeExactly(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	whole := newFunnel(t)
	x := whole.sibling()
	whole.finish().wantCDF(0, normal(0, 3).CDF, 4000)
	whole.wantEvidence(-4 * math.Log(2000))
	whole.wantChecksPassed("drift")
	if whole.number(`SELECT count(*) FROM streams WHERE kind = 'bridge'`) == 0 {
		t.Fatal("the walkers did not take over")
	}
	spent := whole.info().Spent()
	x.workers, x.settings().MaxSimulations = 3, spent/3
	for part := int64(1); part < 3; part++ {
		if stop := x.stop(db.Limits{MaxSimulations: part * spent / 3}); !stop.Short {
			t.Errorf("it was done after %d thirds", part)
		}
	}
	x.stop(db.Limits{MaxSimulations: spent})
	x.wantSameDrawsAs(whole)
}

func TestExactNamesWhatTheDataCannotSeparate(t *testing.T) {
	testenv.Long(t)
	t.Parallel()
	x := newExact(t, func(theta []float64, _ *rand.Rand) float64 { return normal(theta[0]*theta[1], 1e-5).LogProb(2) }, "a", "uniform(0.1, 10)", "b", "uniform(0.1, 10)")
	stop := x.stop(db.Limits{})
	if stop.Reason != sampler.Stalled || !strings.Contains(stop.Advice, "cannot separate a and b") || x.info().Spent() > 150_000 ||
		x.number(`SELECT count(*) FROM checks WHERE name = 'drift' AND NOT passed`) != 2 || x.number(`SELECT count(*) FROM draws`) != 0 {
		t.Errorf("%+v after %d simulations, with %+v", stop, x.info().Spent(), x.info().Checks)
	}
}

func TestExactStartsFromAnotherPosterior(t *testing.T) {
	t.Parallel()
	donor := conjugate{1, 0.05}.trial(t, 2).finish()
	for c, isNear := range map[conjugate]bool{{1.03, 0.05}: true, {-3, 0.01}: false} {
		x := donor.sibling()
		x.trainFrom, x.model.Simulator = donor.id, likelihood(c.logLikelihood)
		c.want(x.finish())
		skipped := x.number(`SELECT count(*) FROM streams WHERE kind IN ('generation', 'search')`)+x.number(`SELECT count(*) FROM checks WHERE name = 'modes'`) == 0
		if skipped != isNear {
			t.Errorf("%v: tempering and the search were skipped: %v", c, skipped)
		}
	}
}

func TestACircleIsJoined(t *testing.T) {
	t.Parallel()
	x := newExact(t, func(theta []float64, _ *rand.Rand) float64 {
		return normal(0, 0.5).LogProb(math.Remainder(theta[0]-0.1, 24))
	}, "phase", "circular(0, 24)")
	x.finish().wantEvidence(-math.Log(24))
	x.wantChecksPassed("modes", "drift")
	if m := x.info().Modes; len(m) != 1 || math.Abs(m[0].Mean[0]-0.1) > 0.03 || math.Abs(m[0].SD[0]-0.5) > 0.03 {
		t.Errorf("the modes are %+v", m)
	}
	if x.number(`SELECT count(*) FROM simulations_1 WHERE ".phase" <> 'sample' OR phase NOT BETWEEN 0 AND 24`) != 0 {
		t.Error("the parameter and the column phase are mixed up")
	}
	chain := newTrial(t, sampler.MCMC, func(theta []float64, _ *rand.Rand) float64 { return math.Abs(math.Remainder(theta[0], 24)) }, "hour", "circular(0, 24)")
	chain.settings().Epsilon, chain.settings().Start, chain.settings().Proposal = 1, []float64{0.5}, [][]float64{{1}}
	chain.finish().wantCDF(0, func(hour float64) float64 { return (min(hour, 1) + max(hour-23, 0)) / 2 }, 2000)
}

func TestAVagueGammaKeepsItsMassNearZero(t *testing.T) {
	t.Parallel()
	// Above 1 the data are impossible. The prior has 0.99369 below that.
	x := newExact(t, func(theta []float64, _ *rand.Rand) float64 { return math.Log(max(math.Copysign(1, 1-theta[0]), 0)) }, "rate", "gamma(0.001, 0.001)")
	x.finish().wantEvidence(math.Log(0.99369))
}
