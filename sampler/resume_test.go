package sampler_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"abcdb/db"
	"abcdb/sampler"
)

// forEachVariant runs a test on a small toy run of every way to sample.
func forEachVariant(t *testing.T, test func(*testing.T, *trial)) {
	t.Parallel()
	variant := func(name string, method sampler.Method, change func(*sampler.Settings)) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			x := newToy(t, method)
			s := x.settings()
			s.Chains, s.Iterations, s.Warmup, s.Particles, s.Surrogate.Training = 3, 800, 100, 150, 200
			if method == sampler.Importance {
				s.MaxSimulations = 1500
			}
			change(s)
			test(t, x)
		})
	}
	variant("ejmcmc online", sampler.EjMCMC, func(s *sampler.Settings) { s.Surrogate.Online = sampler.OnlineAll })
	variant("ejasmc online", sampler.EjASMC, func(s *sampler.Settings) { s.Surrogate.Online, s.Kernel = sampler.OnlineAccepted, sampler.Quartic })
	variant("lookahead", sampler.OejMCMC, func(s *sampler.Settings) { s.Lookahead, s.Chains = 4, 2 })
	exact := func(screen bool) {
		t.Run(fmt.Sprint("exact with screen ", screen), func(t *testing.T) {
			t.Parallel()
			x := conjugate{1, 0.1}.trial(t, 1)
			x.settings().ESS, x.settings().Surrogate.Screen = 900, screen
			test(t, x)
		})
	}
	exact(false)
	if testing.Short() {
		return
	}
	exact(true)
	for _, method := range allMethods {
		variant(string(method), method, func(*sampler.Settings) {})
	}
	variant("extended pilot", sampler.EjMCMC, func(s *sampler.Settings) { s.Surrogate.Design = sampler.DesignPrior })
	variant("quantile", sampler.ASMC, func(s *sampler.Settings) { s.Epsilon, s.EpsilonQuantile = 0, 0.05 })
	variant("given moves", sampler.MCMC, func(s *sampler.Settings) { s.Start, s.Proposal = []float64{5}, [][]float64{{2}} })
	variant("a start that outlasts the warm-up", sampler.OejMCMC, func(s *sampler.Settings) { s.Start, s.Warmup, s.Lookahead = []float64{6}, 1, 3 })
}

// counted calls a hook before each simulation.
type counted struct {
	sampler.Simulator
	before func()
}

func (c counted) Simulate(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
	c.before()
	if ctx.Err() != nil {
		return sampler.Result{}, ctx.Err()
	}
	return c.Simulator.Simulate(ctx, theta, seed)
}

// tallied counts the simulations that ran.
type tallied struct {
	sampler.Simulator
	n *atomic.Int64
}

func (c tallied) Simulate(ctx context.Context, theta []float64, seed int32) (sampler.Result, error) {
	c.n.Add(1)
	return c.Simulator.Simulate(ctx, theta, seed)
}

func TestInterruptionsAndWorkersChangeNothing(t *testing.T) {
	forEachVariant(t, func(t *testing.T, whole *trial) {
		whole.workers = 1
		total, _ := whole.finish().info().Simulations()

		broken, rng := whole.sibling(), rand.New(rand.NewPCG(1, 2))
		broken.workers = 4
		var finished atomic.Int64
		inner := tallied{whole.model.Simulator, &finished}
		for err := context.Canceled; err != nil; {
			ctx, cancel := context.WithCancel(context.Background())
			var left atomic.Int64
			left.Store(6 + rng.Int64N(total/5))
			broken.model.Simulator = counted{inner, func() {
				if left.Add(-1) == 0 {
					cancel()
				}
			}}
			if _, err = broken.try(ctx, db.Limits{}); err != nil && !errors.Is(err, context.Canceled) {
				t.Fatal(err)
			}
			cancel()
		}
		broken.finish().wantSameDrawsAs(whole)
		if stored := int64(broken.number(`SELECT n_sim_total FROM efficiency`)); stored != total || finished.Load() != total {
			t.Errorf("%d simulations ran and %d are stored; the unbroken run has %d", finished.Load(), stored, total)
		}
	})
}

func TestBudgetsHoldAndExtend(t *testing.T) {
	forEachVariant(t, func(t *testing.T, whole *trial) {
		total, _ := whole.finish().info().Simulations()
		parts := whole.sibling()
		parts.settings().MaxSimulations = 1
		for _, budget := range []int64{1, total / 7, total / 2, total - 9} {
			stop := parts.stop(db.Limits{MaxSimulations: budget})
			spent, _ := parts.info().Simulations()
			// A chain that looks ahead spends whole batches only.
			slack := int64(whole.settings().Lookahead * whole.settings().Chains)
			if stop.Reason != sampler.OutOfSimulations || spent > budget || spent < budget-slack {
				t.Fatalf("with a budget of %d it spent %d, and stopped with %+v", budget, spent, stop)
			}
		}
		if stop := parts.stop(db.Limits{MaxSimulations: max(whole.settings().MaxSimulations, total)}); stop.Short {
			t.Fatalf("it stopped short with the whole budget: %+v", stop)
		}
		parts.wantSameDrawsAs(whole)
	})
}

func TestMoreIterationsExtend(t *testing.T) {
	forEachVariant(t, func(t *testing.T, whole *trial) {
		if whole.settings().Method.Weighted() {
			t.Skip("it has no iterations")
		}
		parts := whole.sibling()
		parts.settings().Iterations = 250
		parts.finish().stop(db.Limits{Iterations: 333})
		parts.stop(db.Limits{Iterations: whole.settings().Iterations})
		parts.wantSameDrawsAs(whole.finish())
	})
}

func TestTimeLimitKeepsRunningSimulations(t *testing.T) {
	whole := newToy(t, sampler.Rejection)
	whole.settings().Iterations = 300
	slow := whole.sibling()
	slow.settings().MaxTime = 100 * time.Millisecond
	var started atomic.Int64
	slow.model.Simulator = counted{whole.model.Simulator, func() { started.Add(1); time.Sleep(20 * time.Millisecond) }}
	stop := slow.stop(db.Limits{})
	if stored, _ := slow.info().Simulations(); stop.Reason != sampler.OutOfTime || !stop.Short || stored != started.Load() {
		t.Fatalf("%+v, with %d of %d simulations stored", stop, stored, started.Load())
	}
	slow.model = whole.model
	slow.stop(db.Limits{MaxTime: time.Hour})
	slow.wantSameDrawsAs(whole.finish())
}

func TestEarlyRejectionAndLookaheadKeepTheChain(t *testing.T) {
	plain := newTrial(t, sampler.MCMC, toyDistance, "theta", "normal(0, 1)")
	s := plain.settings()
	s.Epsilon, s.Kernel, s.Proposal, s.Iterations, s.Chains = 1, sampler.Epanechnikov, [][]float64{{4}}, 2000, 1
	early, ahead := plain.sibling(), plain.sibling()
	early.settings().Method = sampler.OejMCMC
	ahead.settings().Lookahead = 6
	plain.finish()
	early.finish().wantSameDrawsAs(plain)
	ahead.finish().wantSameDrawsAs(plain)

	const sampled, all = `SELECT n_sim FROM efficiency`, `SELECT n_sim_total FROM efficiency`
	if plain.number(sampled) != 2000 || early.number(sampled) > 1500 {
		t.Errorf("mcmc simulated %v times and oejmcmc %v", plain.number(sampled), early.number(sampled))
	}
	unneeded := ahead.number(`SELECT count(*) FROM simulations WHERE kind = 'ahead'`)
	if unneeded == 0 || ahead.number(sampled) != 2000 || ahead.number(all) != plain.number(all)+unneeded {
		t.Errorf("looking ahead: %v sampled, %v in all, %v unneeded", ahead.number(sampled), ahead.number(all), unneeded)
	}
}

func TestASimulatorThatAlwaysFailsStopsTheRun(t *testing.T) {
	for _, method := range allMethods {
		x := newToy(t, method)
		x.model.Simulator = sampler.SimulatorFunc(func(context.Context, []float64, int32) ([]float64, error) {
			return nil, errors.New("no module named numpy")
		})
		_, err := x.try(context.Background(), db.Limits{})
		total, _ := x.info().Simulations()
		if err == nil || !strings.Contains(err.Error(), "no module named numpy") || total > 60 || x.info().Status != db.Failed {
			t.Errorf("%s: %d simulations, status %s, error %v", method, total, x.info().Status, err)
		}
	}
}

func TestUnreachableToleranceNamesTheSmallestDistance(t *testing.T) {
	for name, change := range map[string]func(*sampler.Settings){
		"pilot":     func(*sampler.Settings) {},
		"rejection": func(s *sampler.Settings) { s.Method, s.Iterations = sampler.Rejection, 100 },
		"own start": func(s *sampler.Settings) {
			s.Method, s.Start, s.Proposal = sampler.MCMC, []float64{0}, [][]float64{{1}}
		},
	} {
		x := newTrial(t, sampler.EjMCMC, func(theta []float64, _ *rand.Rand) float64 { return max(theta[0], 2.5) }, "a", "uniform(-6, 6)")
		x.settings().Epsilon, x.settings().Surrogate.Training = 1, 100
		change(x.settings())
		_, err := x.try(context.Background(), db.Limits{})
		if !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), "smallest distance seen is 2.5") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestQuickCrashesDoNotDrownSlowSuccesses(t *testing.T) {
	x := newToy(t, sampler.Rejection)
	x.workers, x.settings().Iterations = 128, 400
	x.model.Simulator = sampler.SimulatorFunc(func(_ context.Context, theta []float64, _ int32) ([]float64, error) {
		if theta[0] < 0 {
			return nil, errors.New("negative")
		}
		time.Sleep(50 * time.Millisecond)
		return []float64{0}, nil
	})
	if got := x.finish().number(`SELECT count(*) FROM simulations`); got != 400 {
		t.Errorf("%v simulations", got)
	}
}
