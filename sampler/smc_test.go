package sampler_test

import (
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

var bothSMC = []sampler.Method{sampler.ASMC, sampler.EjASMC}

// With a count as data, nearly all distances tie, and the posterior is a beta.
func TestSMCPassesThroughTies(t *testing.T) {
	forEach(t, bothSMC, func(t *testing.T, method sampler.Method) {
		x := newTrial(t, method, func(theta []float64, r *rand.Rand) float64 {
			return math.Abs(distuv.Binomial{N: 20, P: theta[0], Src: r}.Rand() - 6)
		}, "p", "uniform(0, 1)")
		x.settings().Epsilon = 0.5
		x.finish().wantCDF(0, distuv.Beta{Alpha: 7, Beta: 15}.CDF, x.effective())
	})
}

func TestSMCKeepsSeparatedModesInBalance(t *testing.T) {
	forEach(t, bothSMC, func(t *testing.T, method sampler.Method) {
		// The left mode is half as wide, so it has a third of the mass.
		x := newTrial(t, method, func(theta []float64, _ *rand.Rand) float64 {
			return math.Hypot(min(2*math.Abs(theta[0]+3), math.Abs(theta[0]-3)), theta[1])
		}, "a", "uniform(-6, 6)", "b", "uniform(-6, 6)")
		x.settings().Epsilon = 0.02
		left := x.finish().number(`SELECT sum(weight * (a < 0)) FROM posterior`)
		if math.Abs(left-1.0/3) > 4*math.Sqrt(2.0/9/x.effective()) {
			t.Errorf("the left mode has %.3f of the mass, want a third", left)
		}
	})
}

func TestSMCStallsWhereTheModelCannotGo(t *testing.T) {
	for name, distance := range map[string]func([]float64, *rand.Rand) float64{
		"a floor":  func(theta []float64, _ *rand.Rand) float64 { return 2 + math.Abs(theta[0]) },
		"constant": func([]float64, *rand.Rand) float64 { return 2 },
		"steps":    func(theta []float64, _ *rand.Rand) float64 { return 2 + math.Floor(math.Abs(theta[0])) },
	} {
		for _, method := range bothSMC {
			x := newTrial(t, method, distance, "a", "uniform(-6, 6)")
			x.settings().Epsilon, x.settings().Particles, x.settings().Surrogate.Training = 1, 40, 100
			stop := x.stop(db.Limits{})
			if stop.Reason != sampler.Stalled || !stop.Short || !strings.Contains(stop.Advice, "smallest distance seen is 2") {
				t.Errorf("%s, %s: %+v", name, method, stop)
			}
			if sum := x.number(`SELECT sum(weight) FROM posterior`); math.Abs(sum-1) > 1e-9 {
				t.Errorf("%s, %s: the weights add up to %v", name, method, sum)
			}
		}
	}
}

func TestSMCAtItsBudgetKeepsTheLastWholeGeneration(t *testing.T) {
	for target, short := range map[float64]bool{0: false, 1e-6: true} {
		x := newToy(t, sampler.ASMC)
		s := x.settings()
		s.Epsilon, s.Particles, s.MaxSimulations = target, 200, 1234
		if stop := x.stop(db.Limits{}); stop.Reason != sampler.OutOfSimulations || stop.Short != short {
			t.Errorf("target %v: %+v", target, stop)
		}
		last := x.number(`SELECT min(epsilon) FROM generations`)
		if len(x.draws()) != 200 || x.info().Epsilon != last || x.number(`SELECT max(distance) FROM states`) >= last {
			t.Errorf("target %v: %d draws at %v; the last whole generation has %v", target, len(x.draws()), x.info().Epsilon, last)
		}
		if x.number(`SELECT max(chain) FROM proposals`) != x.number(`SELECT max(generation) + 1 FROM generations`) {
			t.Errorf("target %v: the run did not stop inside a generation", target)
		}
	}
}

// The deep mode is a speck of the posterior at a large tolerance, and most of it
// at the target.
func TestEarlyGenerationsDoNotCutADeepNarrowMode(t *testing.T) {
	forEach(t, []sampler.Method{sampler.EjASMC}, func(t *testing.T, method sampler.Method) {
		x := newTrial(t, method, func(theta []float64, r *rand.Rand) float64 {
			if deep := math.Hypot(theta[0]-3, theta[1]-3); deep < 0.25 {
				return 0.2 * deep * r.Float64()
			}
			return math.Hypot(theta[0]+2, theta[1])/2 + 0.5*r.Float64()
		}, "a", "uniform(-6, 6)", "b", "uniform(-6, 6)")
		s := x.settings()
		s.Epsilon, s.Surrogate.Design, s.Surrogate.Training = 0.1, sampler.DesignPrior, 3000
		// The deep mode is a disc; the other is a cone of height 0.2 and radius 0.2.
		disc, cone := math.Pi*0.25*0.25, math.Pi*0.2*0.2*0.2/3
		if got, want := x.finish().number(`SELECT sum(weight * (a > 2)) FROM posterior`), disc/(disc+cone); math.Abs(got-want) > 0.04 {
			t.Errorf("the deep mode has %.3f of the mass, want %.3f", got, want)
		}
	})
}

// Moves that are fitted to the particles could shrink them, the more so the
// more parameters there are.
func TestSMCKeepsTheSpreadOfManyParameters(t *testing.T) {
	var priors []string
	for i := range 20 {
		priors = append(priors, fmt.Sprint("p", i), "normal(0, 1)")
	}
	forEach(t, bothSMC, func(t *testing.T, method sampler.Method) {
		if method == sampler.EjASMC {
			testenv.Long(t)
		}
		x := newTrial(t, method, func(theta []float64, _ *rand.Rand) float64 { return math.Hypot(theta[0], theta[1]) }, priors...)
		x.settings().Epsilon, x.settings().Surrogate.Training = 0.1, 2000
		variance := x.finish().number(`SELECT avg(value * value) FROM draws WHERE parameter NOT IN ('p0', 'p1')`)
		if math.Abs(variance-1) > 3*math.Sqrt(2/(18*x.effective())) {
			t.Errorf("the ignored parameters have variance %.3f", variance)
		}
	})
}

// Where two generations have the same target, reweighting must cancel: each particle
// moves as often as it has copies, and from a state that has weight.
func TestAnUnchangedToleranceResamplesEachParticleOnce(t *testing.T) {
	x := newBowl(t, sampler.EjASMC)
	s := x.settings()
	s.Kernel, s.Particles, s.Surrogate.Training = sampler.Triangular, 200, 300
	s.Surrogate.Quantile, s.Surrogate.MaxLoss = 0.3, 1 // so that h often sets the weight
	const last = `(SELECT max(generation) FROM generations WHERE phase = 'sample')`
	if x.finish().number(`SELECT count(*) FROM generations WHERE phase = 'sample' AND epsilon = 4.5`) < 2 {
		t.Fatal("only one generation is at the target")
	}
	if n := x.number(`SELECT count(*) FROM (
		SELECT state_id, count(*) FROM proposals WHERE phase = 'sample' AND chain = ` + last + ` GROUP BY 1 EXCEPT
		SELECT simulation_id, count(*) FROM particles WHERE phase = 'sample' AND generation = ` + last + ` - 1 GROUP BY 1)`); n != 0 {
		t.Errorf("%v particles gained or lost copies", n)
	}
	if n := x.number(`SELECT count(*) FROM proposals WHERE phase = 'sample' AND bound_prior >= 1e300`); n != 0 {
		t.Errorf("%v moves began at a state without weight", n)
	}
}
