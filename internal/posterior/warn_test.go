package posterior

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"abcdb/db"
	"abcdb/internal/testrun"
	"abcdb/internal/words"
	"abcdb/sampler"
)

// wantWarnings demands one warning for each phrase, and no other.
func wantWarnings(t *testing.T, what string, got []string, phrases ...string) {
	t.Helper()
	if !slices.EqualFunc(got, phrases, strings.Contains) {
		t.Errorf("%s: the warnings are %q, want %q", what, got, phrases)
	}
}

func failed(findings []Finding) (warnings []string) {
	for _, f := range findings {
		if f.State == Failed {
			warnings = append(warnings, f.Text...)
		}
	}
	return warnings
}

func TestWarningsAboutChains(t *testing.T) {
	stuck := walks(1, 4, 4000, 0, 1)
	for i := range 450 {
		stuck[2][1000+i] = 0.5
	}
	for _, c := range []struct {
		name    string
		chains  [][]float64
		phrases []string
	}{
		{"healthy", walks(1, 4, 4000, 0.3, 0.3), nil},
		{"short", walks(1, 2, 150, -0.1, 1), []string{"(ESS) is low for x"}},
		{"apart", mapped(walks(1, 2, 1000, 0, 1), func(c int, x float64) float64 { return x + float64(c) }), []string{"R-hat is high for x", "(ESS) is low"}},
		{"stuck", stuck, []string{"Chain 3 got stuck: it stayed in one state for 450 iterations, 11%"}},
		{"still", walks(1, 1, 50, 0, 0), []string{"Chain 1 got stuck", "(ESS) is low"}},
		{"uneven", append(walks(1, 1, 9000, 0, 1), walks(2, 1, 1000, 0, 1)...), []string{"only the first 1,000 iterations"}},
	} {
		s := chainsOf(t, c.chains...)
		wantWarnings(t, c.name, failed(s.judge(sampler.MCMC, []Row{onlyRow(t, s)})), c.phrases...)
	}
}

func TestWarningsAboutWeights(t *testing.T) {
	for heaviest, phrases := range map[float64][]string{5: nil, 150: {"A few draws dominate"}, 5000: {"--max-simulations", "carries 50%"}} {
		rng, weight := random(1), heaviest
		s := independent(t, "normal(0, 1)", 5001, func() (x, w float64) {
			w, weight = weight, 1
			return rng.NormFloat64(), w
		})
		run := db.RunInfo{Problem: testrun.Problem(t, sampler.Importance, 1)}
		wantWarnings(t, "weights", failed(append(s.judge(sampler.Importance, []Row{onlyRow(t, s)}), s.storedChecks(run)...)), phrases...)
	}
}

func TestWarningsAboutBounds(t *testing.T) {
	for _, c := range []struct {
		prior    string
		mean, sd float64 // of the likelihood
		phrases  []string
	}{
		{"uniform(0, 1)", 0.5, 0.1, nil},
		{"uniform(0, 1)", 0.5, 100, nil},
		{"uniform(0, 1)", 0.03, 0.01, nil},
		{"uniform(0, 1)", 0, 0.2, []string{"lower bound of its prior, 0,"}},
		{"uniform(0, 1)", 0.95, 0.1, []string{"upper bound of its prior, 1,"}},
		{"uniform(0, 1)", 2, 1, []string{"upper bound"}},
		{"loguniform(0.001, 1000)", 1, 1e6, nil},
		{"loguniform(0.001, 1000)", 0, 0.01, []string{"lower bound of its prior, 0.001,"}},
		{"truncnormal(1, 1, 0, 5)", 0, 0.2, []string{"lower bound"}},
		{"exponential(1)", 0, 0.1, nil},
		{"beta(1, 1)", 1, 0.1, nil},
		{"integer(1, 5)", 3, 100, nil},
		{"integer(1, 20)", 5, 1, nil},
		{"integer(1, 20)", 20, 2, []string{"upper bound of its prior, 20,"}},
		{"integer(1, 20)", 1, 0.01, []string{"lower bound"}},
		{"integer(0, 1)", 1, 0.3, nil},
	} {
		rng, prior := random(1), must(sampler.ParsePrior(c.prior))
		s := independent(t, c.prior, 5000, func() (float64, float64) {
			x := prior.Quantile(rng.Float64())
			z := (x - c.mean) / c.sd
			return x, math.Exp(-z * z / 2)
		})
		wantWarnings(t, c.prior, onlyRow(t, s).pressed, c.phrases...)
	}
}

var direct = testrun.Model(func(theta []float64) (float64, error) { return theta[0], nil })

func TestWarningsAboutRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("samples with every method")
	}
	f := testrun.NewFile(t)
	describe := func(method sampler.Method, change func(*sampler.Settings)) db.NewRun {
		p := testrun.Problem(t, method, 1, "mu ~ uniform(-10, 10)")
		p.Settings.Iterations, p.Settings.Particles = 5000, 1024
		p.Settings.MaxSimulations *= 20 // the default of importance, the only method that has one
		change(&p.Settings)
		return db.NewRun{Problem: p}
	}
	same := func(*sampler.Settings) {}
	want := func(run db.RunInfo, phrases ...string) Summary {
		t.Helper()
		s := must(Summarize(t.Context(), f.DB, run, Options{}))
		wantWarnings(t, string(run.Problem.Settings.Method), s.Warnings, phrases...)
		return s
	}
	for _, method := range []sampler.Method{sampler.OejMCMC, sampler.Rejection, sampler.ASMC, sampler.Importance} {
		want(f.Run(t, describe(method, same), direct))
	}
	want(f.Run(t, describe(sampler.GPABC, same), direct), "gpabc lets the surrogate stand in")
	want(f.Run(t, describe(sampler.DAMCMC, same), direct), "both the cheap and the real model")
	if s := want(f.Begin(t, describe(sampler.EjMCMC, same)), "interrupted. To go on: abcdb resume --run 7"); s.Rows != nil {
		t.Errorf("a run without draws has the rows %v", s.Rows)
	}
	want(f.Run(t, describe(sampler.ASMC, func(s *sampler.Settings) { s.MaxSimulations = 2500 }), direct), "above the target 1")

	fragile := testrun.Model(func(theta []float64) (float64, error) {
		if theta[0] > 8 {
			return 0, errors.New("no")
		}
		return theta[0], nil
	})
	want(f.Run(t, describe(sampler.Rejection, same), fragile), "left out of the posterior. See where and why with: abcdb query failures --run 9")
	want(f.Run(t, describe(sampler.GPABC, same), fragile), "gpabc lets the surrogate stand in", "draws may lie where the simulator fails")

	rash := func(maxLoss float64) db.NewRun {
		return describe(sampler.EjMCMC, func(s *sampler.Settings) {
			s.Iterations, s.Surrogate.Quantile, s.Surrogate.MaxLoss = 15_000, 0.3, maxLoss
		})
	}
	want(f.Run(t, rash(0.02), direct)) // the guard steps in
	unguarded := f.Run(t, rash(1), direct)
	want(unguarded)
	want(f.Audit(t, unguarded.ID, direct, 1000), "The audit found that the surrogate removed about")
}

func TestStoredChecksAreOnlyRead(t *testing.T) {
	run := db.RunInfo{Problem: testrun.Problem(t, sampler.Learned, 0), Checks: []sampler.Check{
		{Name: "support", Value: 3, Message: "Too few. To spend more: abcdb resume --max-simulations 9"},
	}}
	findings := new(Sample).storedChecks(run)
	if len(findings) != 2 || findings[0].State != Failed || findings[1].State != NotMade {
		t.Fatalf("support failed and fit was not made, but the findings are %v", findings)
	}
	if got := addressed(findings[0].Text[0], 2, "my runs.db"); !strings.HasSuffix(got, "--max-simulations 9 "+words.Command("--db", "my runs.db")+" --run 2") {
		t.Errorf("the warning is %q", got)
	}
	if prose := "The cause: abcdb resume cannot go on."; addressed(prose, 2, "") != prose {
		t.Errorf("a sentence was taken for a command")
	}
}

func TestDerivedQuantityWithGaps(t *testing.T) {
	p := testrun.Problem(t, sampler.Rejection, 1, "x ~ normal(0, 10)")
	p.Derived = []string{"root", "never"}
	s := must(gather(p, 1, func(visit func(db.Draw) error) (err error) {
		for _, x := range []float64{-1, 1, 4, 9} {
			err = errors.Join(err, visit(db.Draw{Weight: 1, Theta: []float64{x}, Derived: []float64{math.Sqrt(x), math.NaN()}}))
		}
		return err
	}))
	rows := must(s.describe(t.Context()))
	near(t, "the mean of the roots", rows[1].Mean, 2, 1e-12)
	near(t, "their sd", rows[1].SD, 1, 1e-12)
	near(t, "their 95% quantile", rows[1].Q95, 2.9, 1e-12)
	near(t, "the mean of nothing", rows[2].Mean, math.NaN(), 0)
	wantWarnings(t, "gaps", failed(s.judge(sampler.Rejection, rows)), "(ESS) is low", "root is not a number in 25%", "never is not a number in 100%")
}
