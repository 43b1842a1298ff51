package sampler_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
)

// forEach runs a statistical test for each method, beside the other tests. These are too slow for -short.
func forEach(t *testing.T, methods []sampler.Method, test func(*testing.T, sampler.Method)) {
	if testing.Short() {
		t.Skip("needs many simulations")
	}
	t.Parallel()
	for _, method := range methods {
		t.Run(string(method), func(t *testing.T) { t.Parallel(); test(t, method) })
	}
}

var oneOfEachKind = []sampler.Method{sampler.EjMCMC, sampler.EjASMC, sampler.Importance}

func TestToyPosterior(t *testing.T) {
	forEach(t, allMethods, func(t *testing.T, method sampler.Method) {
		x := newToy(t, method).finish()
		if method != sampler.GPABC {
			x.wantCDF(0, toyCDF(), x.effective())
		} else if gap := x.gap(0, toyCDF()); gap < 0.02 || gap > 0.2 {
			t.Errorf("gap %.3f: as in the paper, GP-ABC should find the region and blur the modes", gap)
		}
	})
}

func TestKernelsAgreeWithQuadrature(t *testing.T) {
	t.Parallel()
	cube := func(x float64) float64 { return x * x * x }
	for kernel, formula := range map[sampler.Kernel]func(float64) float64{
		sampler.Uniform:      flat,
		sampler.Triangular:   func(u float64) float64 { return 1 - u },
		sampler.Epanechnikov: func(u float64) float64 { return 1 - u*u },
		sampler.Quartic:      func(u float64) float64 { return (1 - u*u) * (1 - u*u) },
		sampler.Triweight:    func(u float64) float64 { return cube(1 - u*u) },
		sampler.Tricube:      func(u float64) float64 { return cube(1 - cube(u)) },
	} {
		t.Run(string(kernel), func(t *testing.T) {
			if kernel != sampler.Triangular {
				testenv.Long(t)
			}
			forEach(t, []sampler.Method{sampler.OejMCMC, sampler.ASMC, sampler.Importance}, func(t *testing.T, method sampler.Method) {
				x := newToy(t, method)
				s := x.settings()
				s.Kernel, s.Epsilon, s.Iterations, s.Particles = kernel, 3, 12_000, 12_000
				s.MaxSimulations *= 2 // only importance has a budget
				x.finish().wantCDF(0, cdfOf(toyLikelihood(3, formula), -6, 6), 6000)
				// Kernels differ more clearly in the distances that they keep.
				meanDistance := x.number(`SELECT sum(weight * distance) / sum(weight) / 3 FROM states`)
				if want := meanUnder(formula); math.Abs(meanDistance-want) > 4*0.29/math.Sqrt(6000) {
					t.Errorf("the mean of Δ/ε is %.4f, want %.4f", meanDistance, want)
				}
			})
		})
	}
}

// meanUnder is the posterior mean of u = Δ/3 for the toy.
func meanUnder(kernel func(float64) float64) float64 {
	var above, below float64
	weighted, plain := toyLikelihood(3, func(u float64) float64 { return u * kernel(u) }), toyLikelihood(3, kernel)
	for theta := -5.99; theta < 6; theta += 0.02 {
		above, below = above+weighted(theta), below+plain(theta)
	}
	return above / below
}

// Data that say nothing leave the prior, which a missing Jacobian would not.
func TestUninformativeDataGiveThePrior(t *testing.T) {
	truncated := func(x float64) float64 {
		phi := distuv.UnitNormal.CDF
		return (phi(x) - phi(1)) / (phi(3) - phi(1))
	}
	groups := [][]struct {
		prior string
		cdf   func(float64) float64
	}{{
		{"uniform(-1, 3)", distuv.Uniform{Min: -1, Max: 3}.CDF},
		{"loguniform(0.01, 100)", func(x float64) float64 { return (math.Log10(x) + 2) / 4 }},
		{"normal(5, 2)", distuv.Normal{Mu: 5, Sigma: 2}.CDF},
	}, {
		{"lognormal(1, 0.8)", distuv.LogNormal{Mu: 1, Sigma: 0.8}.CDF},
		{"truncnormal(0, 1, 1, 3)", truncated},
		{"gamma(2, 3)", distuv.Gamma{Alpha: 2, Beta: 3}.CDF},
	}, {
		{"exponential(4)", distuv.Exponential{Rate: 4}.CDF},
		{"beta(2, 5)", distuv.Beta{Alpha: 2, Beta: 5}.CDF},
		{"integer(-2, 4)", func(x float64) float64 { return (x + 3) / 7 }},
	}}
	forEach(t, []sampler.Method{sampler.OejMCMC, sampler.ASMC, sampler.Importance}, func(t *testing.T, method sampler.Method) {
		for _, g := range groups {
			x := newTrial(t, method, func(_ []float64, r *rand.Rand) float64 { return r.Float64() }, "a", g[0].prior, "b", g[1].prior, "c", g[2].prior)
			x.settings().Epsilon = 0.5
			x.finish()
			for i := range g {
				x.wantCDF(i, g[i].cdf, x.effective())
			}
		}
	})
}

func TestIntegerParameter(t *testing.T) {
	noise := distuv.Normal{Sigma: 0.6}
	forEach(t, append(oneOfEachKind, sampler.Rejection, sampler.MCMC), func(t *testing.T, method sampler.Method) {
		x := newTrial(t, method, func(theta []float64, r *rand.Rand) float64 {
			return math.Abs(theta[0] + noise.Sigma*r.NormFloat64() - 0.7)
		}, "n", "integer(0, 9)")
		x.settings().Epsilon = 0.4
		mass := func(upTo float64) (sum float64) {
			for n := 0.0; n <= upTo; n++ {
				sum += noise.CDF(1.1-n) - noise.CDF(0.3-n)
			}
			return sum
		}
		x.finish().wantCDF(0, func(n float64) float64 { return mass(n) / mass(9) }, x.effective())
		if x.number(`SELECT count(*) FROM proposals WHERE theta_1 <> round(theta_1)`) != 0 {
			t.Error("a proposal is not a whole number")
		}
	})
}

func TestScalesFarApartAndAnIgnoredParameter(t *testing.T) {
	noise := distuv.Normal{Sigma: 0.1}
	marginal := cdfOf(func(u float64) float64 { return noise.CDF(1.6-u) - noise.CDF(1.4-u) }, 1, 2)
	forEach(t, oneOfEachKind, func(t *testing.T, method sampler.Method) {
		x := newTrial(t, method, func(theta []float64, r *rand.Rand) float64 {
			return max(math.Abs(theta[0]/1e-13-1.5+noise.Sigma*r.NormFloat64()), math.Abs(theta[1]/1e9-1.5+noise.Sigma*r.NormFloat64()))
		}, "tiny", "uniform(1e-13, 2e-13)", "huge", "uniform(1e9, 2e9)", "ignored", "normal(0, 1)")
		x.settings().Epsilon, x.settings().Iterations = 0.1, 15_000
		x.finish()
		x.wantCDF(0, func(v float64) float64 { return marginal(v / 1e-13) }, x.effective())
		x.wantCDF(1, func(v float64) float64 { return marginal(v / 1e9) }, x.effective())
		x.wantCDF(2, distuv.UnitNormal.CDF, x.effective())
	})
}

func TestFailuresAreRejections(t *testing.T) {
	forEach(t, oneOfEachKind, func(t *testing.T, method sampler.Method) {
		x := newToy(t, method)
		sound := x.model.Simulator
		x.model.Simulator = sampler.SimulatorFunc(func(ctx context.Context, theta []float64, seed int32) ([]float64, error) {
			switch seed % 40 {
			case 0:
				return nil, errors.New("it crashed")
			case 1:
				return []float64{math.NaN()}, nil
			case 2:
				return []float64{0, 0}, nil
			case 3:
				panic("it panicked")
			}
			result, err := sound.Simulate(ctx, theta, seed)
			return result.Output, err
		})
		x.finish().wantCDF(0, toyCDF(), x.effective())
		if share := x.number(`SELECT avg(status <> 'ok' AND message <> '') FROM simulations`); math.Abs(share-0.1) > 0.02 {
			t.Errorf("%.3f of the simulations are stored as failures, want 0.1", share)
		}
		if x.number(`SELECT count(*) FROM training_points WHERE distance IS NULL`) != 0 {
			t.Error("the surrogate learned from a failure")
		}
	})
}

func TestDelayedAcceptanceTargetsBothTolerances(t *testing.T) {
	forEach(t, []sampler.Method{sampler.DAMCMC}, func(t *testing.T, method sampler.Method) {
		x := newToy(t, method)
		x.model.Cheap = simulatorOf(func(theta []float64, _ *rand.Rand) float64 { return math.Abs(theta[0] - 1) })
		x.settings().Kernel, x.settings().CheapEpsilon = sampler.Triangular, 4
		triangle := func(u float64) float64 { return max(1-u, 0) }
		likelihood := toyLikelihood(0.6, triangle)
		x.finish().wantCDF(0, cdfOf(func(theta float64) float64 { return likelihood(theta) * triangle(math.Abs(theta-1)/4) }, -6, 6), 1000)
	})
}

func TestEpsilonQuantile(t *testing.T) {
	x := newTrial(t, sampler.OejMCMC, func(theta []float64, _ *rand.Rand) float64 { return theta[0] }, "a", "uniform(0, 10)")
	x.settings().EpsilonQuantile, x.settings().Iterations = 0.05, 100
	if epsilon := x.finish().info().Epsilon; math.Abs(epsilon-0.5) > 0.05 {
		t.Errorf("epsilon is %v, want the 5%% quantile, 0.5", epsilon)
	}
}

func TestAGivenStartIsNeverADraw(t *testing.T) {
	for _, warmup := range []int64{0, 3} {
		x := newToy(t, sampler.OejMCMC)
		s := x.settings()
		s.Start, s.Proposal, s.Warmup, s.Iterations = []float64{5.5}, [][]float64{{1}}, warmup, 200
		if n := x.finish().number(`SELECT count(*) FROM states WHERE distance < 0.6`); n != 4*200 {
			t.Errorf("warm-up %d: %v of 800 draws are within epsilon", warmup, n)
		}
	}
}
