package sampler_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/db"
	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
)

// A likelihood is a simulator that returns its logarithm, or fails with NaN.
type likelihood func(theta []float64, r *rand.Rand) float64

func (l likelihood) Simulate(_ context.Context, theta []float64, seed int32) (sampler.Result, error) {
	return sampler.Result{LogLikelihood: l(theta, rand.New(rand.NewPCG(uint64(seed), 7))), HasLogLikelihood: true}, nil
}

func newExact(t testing.TB, l likelihood, priors ...string) *trial {
	x := newTrial(t, sampler.Exact, nil, priors...)
	x.model = sampler.Model{Simulator: l}
	return x
}

func normal(mean, sd float64) distuv.Normal { return distuv.Normal{Mu: mean, Sigma: sd} }

// conjugate observes each parameter of a standard normal prior once, as y with
// noise of sd s.
type conjugate struct{ y, s float64 }

func (c conjugate) logLikelihood(theta []float64, _ *rand.Rand) (sum float64) {
	for _, mean := range theta {
		sum += normal(mean, c.s).LogProb(c.y)
	}
	return sum
}

func (c conjugate) trial(t testing.TB, parameters int) *trial {
	var priors []string
	for i := range parameters {
		priors = append(priors, fmt.Sprint("p", i), "normal(0, 1)")
	}
	return newExact(t, c.logLikelihood, priors...)
}

func (c conjugate) want(x *trial) {
	x.t.Helper()
	total := 1 + c.s*c.s
	for i := range x.problem.Parameters {
		x.wantCDF(i, normal(c.y/total, c.s/math.Sqrt(total)).CDF, 4000)
	}
	x.wantEvidence(float64(len(x.problem.Parameters)) * normal(0, math.Sqrt(total)).LogProb(c.y))
}

func (x *trial) wantEvidence(want float64) {
	x.t.Helper()
	got, se := x.number(`SELECT log_evidence FROM evidence`), x.number(`SELECT se FROM evidence`)
	if !(math.Abs(got-want) < 4*se && se < 0.03) {
		x.t.Errorf("the log evidence is %.4f ± %.4f, want %.4f", got, se, want)
	}
}

func TestExactGivesTheClosedForm(t *testing.T) {
	for name, c := range map[string]struct {
		conjugate
		parameters int
	}{"20 parameters": {conjugate{1, 0.5}, 20}, "far in the prior's tail": {conjugate{12, 0.1}, 1}, "no information": {conjugate{0, 1e3}, 2}} {
		t.Run(name, func(t *testing.T) {
			if t.Parallel(); testing.Short() {
				t.Skip("needs many simulations")
			}
			if c.parameters > 2 {
				testenv.Long(t)
			}
			x := c.trial(t, c.parameters).finish()
			c.want(x)
			if x.number(`SELECT passed FROM checks WHERE name = 'weights'`) != 1 || x.number(`SELECT count(*) FROM checks WHERE name = 'fit' OR NOT passed`) != 0 {
				t.Error("a check failed, or fit was made without replicas")
			}
		})
	}
}

func TestExactKeepsTheMassesOfUnequalModes(t *testing.T) {
	forEach(t, []sampler.Method{sampler.Exact}, func(t *testing.T, _ sampler.Method) {
		for _, screen := range []bool{false, true} {
			x := newExact(t, func(theta []float64, _ *rand.Rand) float64 {
				return math.Log(0.15*normal(-4, 0.1).Prob(theta[0])*normal(1, 0.2).Prob(theta[1]) + 0.85*normal(3, 0.3).Prob(theta[0])*normal(0, 0.3).Prob(theta[1]))
			}, "a", "uniform(-10, 10)", "b", "uniform(-5, 5)")
			x.settings().Surrogate.Screen = screen
			x.finish().wantCDF(0, func(a float64) float64 { return 0.15*normal(-4, 0.1).CDF(a) + 0.85*normal(3, 0.3).CDF(a) }, 4000)
			x.wantEvidence(-math.Log(200))
		}
	})
}

func TestExactSurvivesAWrongSurrogate(t *testing.T) {
	forEach(t, []sampler.Method{sampler.Exact}, func(t *testing.T, _ sampler.Method) {
		c := conjugate{1, 0.05}
		plain := c.trial(t, 2)
		right, wrong := plain.sibling(), plain.sibling()
		right.settings().Surrogate.Screen, wrong.settings().Surrogate.Screen = true, true
		// Its ceilings lie far below the likelihood.
		wrong.settings().Surrogate.Quantile = 1 - 1e-15
		for _, x := range []*trial{plain, right, wrong} {
			c.want(x.finish())
		}
		const broken = `SELECT avg(log_likelihood > h) FROM proposals WHERE h IS NOT NULL`
		if right.number(broken) > 0.35 || wrong.number(broken) < 0.9 {
			t.Errorf("%v of the likelihoods lie above the right ceiling, and %v above the wrong one", right.number(broken), wrong.number(broken))
		}
		// The walkers test the draws, and so do without the GP.
		const eff = `SELECT total(NOT simulated) / total(outcome <> 'accepted') FROM proposals WHERE kind <> 'walk'`
		const spent = `SELECT count(*) FROM simulations WHERE kind NOT IN ('walk', 'search')`
		if plain.number(eff) != 0 || right.number(eff) < 0.5 || right.number(spent) >= plain.number(spent) {
			t.Errorf("Eff is %v with %v simulations, against %v with %v", right.number(eff), right.number(spent), plain.number(eff), plain.number(spent))
		}
	})
}

func TestExactTakesANoisyUnbiasedLikelihood(t *testing.T) {
	c := conjugate{1, 0.3}
	x := c.trial(t, 1)
	x.model.Simulator = likelihood(func(theta []float64, r *rand.Rand) float64 {
		// The noise differs from place to place, so keeping a lucky value would show.
		sd := 0.5 + 0.4*math.Tanh(3*(theta[0]-1))
		return c.logLikelihood(theta, r) + sd*r.NormFloat64() - sd*sd/2
	})
	c.want(x.finish())
}

func TestExactWithAnIntegerAndABound(t *testing.T) {
	x := newExact(t, func(theta []float64, _ *rand.Rand) float64 {
		return normal(theta[0], 0.8).LogProb(0.7) + 20*math.Log(theta[1])
	}, "n", "integer(0, 9)", "p", "uniform(0, 1)")
	mass := func(upTo float64) (sum float64) {
		for n := 0.0; n <= upTo; n++ {
			sum += normal(n, 0.8).Prob(0.7) / 10
		}
		return sum
	}
	x.finish().wantCDF(0, func(n float64) float64 { return mass(n) / mass(9) }, 4000)
	x.wantCDF(1, distuv.Beta{Alpha: 21, Beta: 1}.CDF, 4000)
	x.wantEvidence(math.Log(mass(9) / 21))
}

type rising struct{}

func (rising) Allows(theta []float64) bool  { return theta[0] < theta[1] }
func (rising) At(theta []float64) []float64 { return []float64{theta[1] - theta[0]} }

func TestExactEvidenceIsThatOfTheConstrainedPrior(t *testing.T) {
	x := newExact(t, func([]float64, *rand.Rand) float64 { return -3 }, "slow", "uniform(0, 1)", "fast", "uniform(0, 1)")
	x.model.Constraint, x.model.Derived, x.problem.Derived = rising{}, rising{}, []string{"gap"}
	x.finish().wantEvidence(-3)
	x.wantCDF(0, distuv.Beta{Alpha: 1, Beta: 2}.CDF, 4000)
	x.wantCDF(1, distuv.Beta{Alpha: 2, Beta: 1}.CDF, 4000)
	if x.number(`SELECT count(*) FROM simulations WHERE theta_1 >= theta_2`)+x.number(`SELECT count(*) FROM posterior WHERE gap IS NOT fast - slow`) != 0 {
		t.Error("a simulation breaks the constraint, or a draw lacks its derived quantity")
	}
}

func TestExactSaysWhereFailuresMatter(t *testing.T) {
	for edge, passes := range map[float64]float64{1.1: 0, -0.5: 1} {
		c := conjugate{1, 0.1}
		x := c.trial(t, 1)
		x.model.Simulator = likelihood(func(theta []float64, r *rand.Rand) float64 {
			if theta[0] > edge == (edge > 0) {
				return math.NaN()
			}
			return c.logLikelihood(theta, r)
		})
		if got := x.finish().number(`SELECT passed FROM checks WHERE name = 'failures'`); got != passes {
			t.Errorf("with failures beyond %v, passed is %v", edge, got)
		}
	}
}

// The likelihood is a bed of needles at every scale, in which no move succeeds.
func TestExactShowsNoCollapsedSample(t *testing.T) {
	forEach(t, []sampler.Method{sampler.Exact}, func(t *testing.T, _ sampler.Method) {
		x := newExact(t, func(theta []float64, _ *rand.Rand) float64 {
			return 6 * rand.New(rand.NewPCG(math.Float64bits(theta[0]), 1)).NormFloat64()
		}, "a", "uniform(0, 1)")
		x.settings().MaxSimulations = 60_000
		stop := x.stop(db.Limits{})
		if !stop.Short || x.number(`SELECT count(*) FROM draws`) != 0 || !strings.Contains(stop.Advice, "no draws") && !strings.Contains(stop.Advice, "too few to show") {
			t.Errorf("%+v, with %v draws", stop, x.number(`SELECT count(*) FROM draws`))
		}
	})
}

func TestExactNamesWhatIsInItsWay(t *testing.T) {
	impossible := newExact(t, func([]float64, *rand.Rand) float64 { return math.Inf(-1) }, "a", "uniform(0, 1)")
	for want, x := range map[string]*trial{"the likelihood is zero at every one": impossible, "the simulator returned none": newToy(t, sampler.Exact)} {
		if _, err := x.try(context.Background(), db.Limits{}); !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestExactShowsNoDrawsBeforeThePosterior(t *testing.T) {
	whole := conjugate{1, 0.01}.trial(t, 2).finish()
	x := whole.sibling()
	x.settings().MaxSimulations, x.settings().ESS = 900, 1000
	stop := x.stop(db.Limits{})
	if !stop.Short || !strings.Contains(stop.Advice, "before the posterior was reached") ||
		x.number(`SELECT count(*) FROM draws`)+x.number(`SELECT count(*) FROM evidence`) != 0 {
		t.Errorf("%+v, with %v draws", stop, x.number(`SELECT count(*) FROM draws`))
	}
	x.stop(db.Limits{MaxSimulations: 1e6})
	if ess := x.number(`SELECT sum(weight) * sum(weight) / sum(weight * weight) FROM posterior`); ess < 1000 || ess > 1200 {
		t.Errorf("%v effective draws, want 1,000", ess)
	}
	x.stop(db.Limits{ESS: 4000})
	x.wantSameDrawsAs(whole)
}
