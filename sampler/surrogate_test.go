package sampler_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/db"
	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
	"abcdb/surrogate"
)

// A bowl's distance is normal about 4 + a², so a GP can learn it exactly.
var bowlNoise = distuv.Normal{Sigma: 0.5}

func newBowl(t testing.TB, method sampler.Method) *trial {
	x := newTrial(t, method, func(theta []float64, r *rand.Rand) float64 {
		return 4 + theta[0]*theta[0] + bowlNoise.Sigma*r.NormFloat64()
	}, "a", "uniform(-3, 3)")
	x.settings().Epsilon = 4.5
	return x
}

func bowlCDF(epsilon float64) func(float64) float64 {
	return cdfOf(func(a float64) float64 { return bowlNoise.CDF(epsilon - 4 - a*a) }, -3, 3)
}

// bowlLoss is the mass outside the interval that h allowed the chains.
func (x *trial) bowlLoss() float64 {
	const allowed = ` FROM proposals WHERE phase = 'sample' AND h < epsilon`
	cdf := bowlCDF(x.info().Epsilon)
	return 1 - cdf(x.number(`SELECT max(theta_1)`+allowed)) + cdf(x.number(`SELECT min(theta_1)`+allowed))
}

func (x *trial) notices(topic string) float64 {
	return x.number(`SELECT count(*) FROM notices WHERE topic = '` + topic + `'`)
}

func TestHIsTheLowerQuantile(t *testing.T) {
	for _, kind := range []surrogate.Kind{surrogate.Sparse, surrogate.Exact} {
		x := newBowl(t, sampler.EjMCMC)
		s := &x.settings().Surrogate
		s.Kind, s.Focus, s.MaxLoss, s.Design, s.Training = kind, false, 1, sampler.DesignPrior, 300
		x.settings().Iterations, x.settings().Warmup = 1000, 100
		// Both the fit to 300 points and the count are off by about 0.015.
		if below := x.finish().number(`SELECT avg(distance < h) FROM proposals WHERE phase = 'sample'`); below < 0.01 || below > 0.11 {
			t.Errorf("%s: %.3f of the distances lie below h, want 0.05", kind, below)
		}
		if eff := x.number(`SELECT eff FROM efficiency`); eff < 0.5 {
			t.Errorf("%s: Eff is only %.2f", kind, eff)
		}
	}
}

func TestGuardHoldsTheLoss(t *testing.T) {
	testenv.Long(t)
	forEach(t, []sampler.Method{sampler.EjMCMC}, func(t *testing.T, method sampler.Method) {
		for _, design := range []sampler.Design{sampler.DesignPrior, sampler.DesignSMC} {
			guarded := newBowl(t, method)
			s := &guarded.settings().Surrogate
			s.Quantile, s.Design, s.Training = 0.6, design, 3000
			bare := guarded.sibling()
			bare.settings().Surrogate.MaxLoss = 1
			lost, estimate := bare.finish().bowlLoss(), bare.number(`SELECT unguarded_loss FROM guards`)
			if lost < 0.15 || math.Abs(lost-estimate) > 0.06 || lost > bare.number(`SELECT loss FROM guards`) {
				t.Errorf("%s, no guard: %.3f lost, estimated as %.3f", design, lost, estimate)
			}
			// Some 700 points estimate 0.02 to within 0.005.
			lost, bound := guarded.finish().bowlLoss(), guarded.number(`SELECT loss FROM guards`)
			if lost > bound || bound > 0.04 || guarded.number(`SELECT count(*) FROM notices`) != 0 {
				t.Errorf("%s: %.3f lost under the guard, which reports at most %.3f", design, lost, bound)
			}
		}
	})
}

func TestGuardHoldsInEveryGeneration(t *testing.T) {
	testenv.Long(t)
	forEach(t, []sampler.Method{sampler.EjASMC}, func(t *testing.T, method sampler.Method) {
		for _, online := range []sampler.Online{sampler.OnlineOff, sampler.OnlineAll} {
			// Here h is above epsilon everywhere, and the pilot never gets this far.
			x := newBowl(t, method)
			s := x.settings()
			s.Epsilon, s.Surrogate.Quantile, s.Surrogate.Online = 3.3, 0.3, online
			x.finish().wantCDF(0, bowlCDF(3.3), x.effective())
			if versions := x.number(`SELECT count(DISTINCT surrogate_version) FROM proposals`); (versions > 1) != (online != sampler.OnlineOff) {
				t.Errorf("online = %s: %v versions", online, versions)
			}
		}
	})
}

func TestTooFewPointsTurnTheSurrogateOff(t *testing.T) {
	x := newTrial(t, sampler.EjMCMC, func(theta []float64, _ *rand.Rand) float64 { return math.Abs(theta[0]) }, "a", "uniform(-100, 100)")
	s := x.settings()
	s.Epsilon, s.Surrogate.Design, s.Surrogate.Training = 0.3, sampler.DesignPrior, 100
	x.finish().wantCDF(0, distuv.Uniform{Min: -0.3, Max: 0.3}.CDF, 1000)
	if pilot := x.info().Counts(sampler.PhasePilot).Simulated; pilot != 3100 || x.notices("no_surrogate") != 1 || x.number(`SELECT n_pre FROM efficiency`) != 0 {
		t.Errorf("a pilot of %d, and %v notices", pilot, x.notices("no_surrogate"))
	}
}

func TestOnlineUpdatesComeAtDoublingGaps(t *testing.T) {
	for online, outcomes := range map[sampler.Online]string{sampler.OnlineAccepted: `'accepted'`, sampler.OnlineAll: `'accepted', 'rejected'`} {
		x := newBowl(t, sampler.EjMCMC)
		s := x.settings()
		s.Surrogate.Online, s.Surrogate.Training, s.Iterations, s.Chains = online, 300, 2000, 2
		x.finish()
		if x.number(`SELECT count(*) FROM proposals WHERE phase = 'sample'
			AND surrogate_version <> 1 + (iteration > 250) + (iteration > 750) + (iteration > 1750)`) != 0 {
			t.Errorf("%s: a proposal names the wrong version", online)
		}
		got := x.number(`SELECT count(*) FROM training_points WHERE surrogate_version > 1`)
		if want := x.number(`SELECT count(*) FROM proposals WHERE phase = 'sample' AND iteration <= 1750 AND outcome IN (` + outcomes + `)`); got != want || got == 0 {
			t.Errorf("%s: %v points were added, want %v", online, got, want)
		}
	}
}

func TestHHasItsOwnKernelAndThreshold(t *testing.T) {
	x := newBowl(t, sampler.EjMCMC)
	s := x.settings()
	s.Surrogate.Kernel, s.Surrogate.Epsilon, s.Surrogate.MaxLoss, s.Iterations = sampler.Triangular, 3.8, 1, 500
	x.finish()
	if x.number(`SELECT max(abs(bound_surrogate - bound_prior * max(1 - h / 3.8, 0))) FROM proposals WHERE phase = 'sample'`) > 1e-9 {
		t.Error("the second bound does not follow the triangular kernel of h / 3.8")
	}
}

func TestTrainFromPaysForNoPilot(t *testing.T) {
	forEach(t, []sampler.Method{sampler.EjMCMC, sampler.ASMC, sampler.Rejection}, func(t *testing.T, donorMethod sampler.Method) {
		if donorMethod != sampler.ASMC {
			testenv.Long(t)
		}
		donor := newBowl(t, donorMethod).finish()
		for _, method := range oneOfEachKind {
			x := donor.sibling()
			s := x.settings()
			x.trainFrom, s.Method, s.Epsilon, s.Iterations = donor.id, method, 4, 5000
			if method == sampler.Importance {
				s.MaxSimulations = 8000
			}
			x.finish().wantCDF(0, bowlCDF(4), x.effective())
			if pilot, points := x.info().Counts(sampler.PhasePilot), x.number(`SELECT count(*) FROM training_points`); pilot.Proposals != 0 || points < 1000 {
				t.Errorf("%s: a pilot of %d, and %v training points", method, pilot.Proposals, points)
			}
			donor = x // each lends on what it borrowed
		}
	})
}

func TestAPilotDoesNotRepeatItsDonors(t *testing.T) {
	donor := newToy(t, sampler.EjMCMC)
	s := donor.settings()
	s.Iterations, s.Warmup, s.Surrogate.Design, s.Surrogate.Training = 10, 0, sampler.DesignPrior, 500
	x := donor.finish().sibling()
	x.trainFrom, x.settings().Epsilon = donor.id, 0.15
	if x.finish().notices("pilot") != 1 || x.number(`SELECT count(*) - count(DISTINCT theta_1) FROM training_points`) != 0 {
		t.Error("the run paid for no pilot, or for the same points again")
	}
}

// misled returns a toy run that trains on a model with no mode at theta = 2.
func misled(t *testing.T, method sampler.Method) *trial {
	donor := newToy(t, sampler.Rejection)
	x := donor.sibling()
	donor.settings().Iterations = 2000
	donor.model.Simulator = simulatorOf(func(theta []float64, r *rand.Rand) float64 {
		return math.Abs(theta[0] + 1 + 0.3*r.NormFloat64())
	})
	x.trainFrom, x.settings().Method, x.settings().Iterations = donor.finish().id, method, 2000
	return x
}

func TestImportanceSurvivesAWrongSurrogate(t *testing.T) {
	forEach(t, []sampler.Method{sampler.Importance}, func(t *testing.T, method sampler.Method) {
		x := misled(t, method)
		x.settings().MaxSimulations = 150_000
		effective := x.finish().number(`SELECT sum(weight) * sum(weight) / sum(weight * weight) FROM posterior`)
		if effective < 500 {
			t.Errorf("only %.0f effective draws", effective)
		}
		x.wantCDF(0, toyCDF(), effective)
	})
}

func TestAuditFindsAHiddenMode(t *testing.T) {
	x := misled(t, sampler.EjMCMC).finish()
	twin := x.sibling().finish()
	if x.number(`SELECT max(theta) FROM posterior`) > 1.5 {
		t.Fatal("the surrogate does not hide the mode")
	}
	const efficiency = `SELECT eff + n_sim FROM efficiency`
	if a := x.audit(2000); a.Lower < 0.4 || a.Simulations != 2000 || x.number(`SELECT lost_mass FROM audits`) != a.Lost {
		t.Errorf("half the mass is lost, but the audit says %+v", a)
	}
	x.wantSameDrawsAs(twin)
	if x.number(efficiency) != twin.number(efficiency) || x.info().Status != db.Done {
		t.Error("the audit changed the run")
	}
}

func TestAuditIntervalsCoverTheLoss(t *testing.T) {
	testenv.Long(t)
	forEach(t, []sampler.Method{sampler.EjMCMC}, func(t *testing.T, method sampler.Method) {
		for _, quantile := range []float64{0.05, 0.5} {
			x := newBowl(t, method)
			x.settings().Surrogate.Quantile, x.settings().Surrogate.MaxLoss = quantile, 1
			truth, covered, width := x.finish().bowlLoss(), 0, 0.0
			for range 100 {
				a := x.audit(600)
				if width += (a.Upper - a.Lower) / 100; a.Lower <= truth && truth <= a.Upper {
					covered++
				}
			}
			if covered < 90 || width > 0.2 {
				t.Errorf("a = %v: %d of 100 intervals cover %.4f, and are %.3f wide", quantile, covered, truth, width)
			}
		}
	})
}

// With a triangular kernel, a hit loses a share of its weight, and only where h is
// above its distance.
func TestAuditOfAKernelThatFalls(t *testing.T) {
	x := newBowl(t, sampler.EjMCMC)
	s := x.settings()
	s.Kernel, s.Iterations, s.Warmup, s.Surrogate.Training = sampler.Triangular, 100, 100, 300
	s.Surrogate.Quantile, s.Surrogate.MaxLoss = 0.4, 1
	a := x.finish().audit(1000)
	const hits = ` FROM proposals WHERE phase = 'audit' AND outcome = 'accepted'`
	if want := x.number(`SELECT 1 - sum(weight * min(1, max(4.5 - h, 0) / (4.5 - distance))) / sum(weight)` + hits); math.Abs(a.Lost-want) > 1e-9 {
		t.Errorf("the loss is %v, want %v", a.Lost, want)
	}
	// Half of the candidates are the prior's, so a remote hit weighs 2 over its chance of being simulated.
	unseen := 3 * 2 / x.number(`SELECT min(bound_surrogate) FROM proposals WHERE phase = 'audit' AND h >= 4.5`)
	if want := unseen / (unseen + x.number(`SELECT sum(weight)`+hits)); math.Abs(a.BlindSpot-want) > 1e-9 {
		t.Errorf("the blind spot is %v, want %v", a.BlindSpot, want)
	}
}
