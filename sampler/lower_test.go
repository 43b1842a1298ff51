package sampler_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"sync/atomic"
	"testing"

	"abcdb/db"
	"abcdb/sampler"
)

func (x *trial) lower(epsilon float64) error {
	run := x.hold()
	defer run.Close()
	return run.Lower(context.Background(), x.model, epsilon)
}

func (x *trial) wantRefusal(epsilon float64, says string) {
	x.t.Helper()
	if err := x.lower(epsilon); !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), says) {
		x.t.Errorf("lowering to %v: %v; want %q", epsilon, err, says)
	}
}

func TestALowerToleranceRepeatsNoWork(t *testing.T) {
	forEach(t, bothSMC, func(t *testing.T, method sampler.Method) {
		x := newBowl(t, method)
		s := x.settings()
		s.Epsilon, s.EpsilonQuantile, s.Particles, s.Surrogate.Training = 0, 0.4, 400, 400
		var calls atomic.Int64
		x.model.Simulator = counted{x.model.Simulator, func() { calls.Add(1) }}
		stopped := x.sibling()
		x.finish().wantRefusal(7, "can only go lower")
		if err := x.lower(3.8); err != nil {
			t.Fatal(err)
		}
		x.finish().wantCDF(0, bowlCDF(3.8), x.effective())
		total, _ := x.info().Simulations()
		if x.info().Epsilon != 3.8 || calls.Load() != total || x.number(`SELECT ess FROM generations ORDER BY phase DESC, generation DESC`) < 200 {
			t.Errorf("at epsilon %v, after %d calls for %d simulations", x.info().Epsilon, calls.Load(), total)
		}

		// A stop on the way down changes nothing, nor does asking again.
		stopped.finish()
		for _, budget := range []int64{total - 700, total} {
			if err := stopped.lower(3.8); err != nil {
				t.Fatal(err)
			}
			stopped.stop(db.Limits{MaxSimulations: budget})
		}
		stopped.wantSameDrawsAs(x)
	})
}

func TestAnOpenGenerationKeepsItsTolerance(t *testing.T) {
	x := newBowl(t, sampler.ASMC)
	s := x.settings()
	s.Epsilon, s.Particles, s.MaxSimulations = 9, 200, 250
	x.stop(db.Limits{})
	if err := x.lower(4); err != nil {
		t.Fatal(err)
	}
	x.stop(db.Limits{MaxSimulations: 1e6}) // which has SQL repeat each decision
	if first := x.number(`SELECT epsilon FROM generations WHERE generation = 1`); first != 9 || x.info().Epsilon != 4 {
		t.Errorf("from %v to %v", first, x.info().Epsilon)
	}
}

// The deep mode is 1% of the posterior at the first target, which a screen might
// cut, and nearly all of it at the second.
func TestALowerToleranceFindsWhatWasASpeck(t *testing.T) {
	forEach(t, []sampler.Method{sampler.EjASMC}, func(t *testing.T, method sampler.Method) {
		x := newTrial(t, method, func(theta []float64, r *rand.Rand) float64 {
			if math.Abs(theta[0]-4) < 0.025 {
				return 0.1 * r.Float64()
			}
			return 0.09 + 0.4*math.Abs(theta[0]+2)
		}, "a", "uniform(-6, 6)")
		s := x.settings()
		s.Epsilon, s.Surrogate.Design, s.Surrogate.Training = 1, sampler.DesignPrior, 2000
		if err := x.finish().lower(0.05); err != nil {
			t.Fatal(err)
		}
		if deep := x.finish().number(`SELECT sum(weight * (a > 3)) FROM posterior`); deep < 0.999 {
			t.Errorf("the deep mode has %.3f of the mass", deep)
		}
	})
}

func TestOnlySMCUnderWayCanBeLowered(t *testing.T) {
	newToy(t, sampler.EjMCMC).wantRefusal(0.1, "--train-from")
	x := newToy(t, sampler.ASMC)
	x.wantRefusal(0.1, "resume it without --epsilon")
	x.wantRefusal(-1, "must be positive")
}

func TestAScreenThatCutsTooMuchCannotBeTakenLower(t *testing.T) {
	x := newBowl(t, sampler.EjASMC)
	s := x.settings()
	s.Particles, s.Surrogate.Training, s.Surrogate.Quantile, s.Surrogate.MaxLoss = 100, 400, 0.6, 1
	run := x.finish().hold()
	defer run.Close()
	// As if a weaker guard had let this screen pass.
	err := run.Amend(context.Background(), func(p sampler.Problem, store sampler.Archive) error {
		p.Settings.Surrogate.MaxLoss = 0.02
		_, err := sampler.Lower(context.Background(), p, x.model, store, 4)
		return err
	})
	if !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), "cannot take that back") {
		t.Errorf("error %v", err)
	}
}
