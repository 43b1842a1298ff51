package verdict

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"abcdb/db"
	"abcdb/internal/base/words"
	"abcdb/internal/output/posterior"
	"abcdb/internal/tests/testrun"
	"abcdb/sampler"
)

// wantWarnings demands one warning for each phrase, and no other.
func wantWarnings(t *testing.T, what string, got []string, phrases ...string) {
	t.Helper()
	if !slices.EqualFunc(got, phrases, strings.Contains) {
		t.Errorf("%s: the warnings are %q, want %q", what, got, phrases)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// chainsOf has chains of those lengths that move in each iteration, except that
// the last begins with a stay.
func chainsOf(t *testing.T, stay int, lengths ...int) *posterior.Sample {
	s := &posterior.Sample{Parameters: testrun.Problem(t, sampler.MCMC, 1, "x ~ uniform(0, 1)").Parameters, Thin: 1}
	for c, length := range lengths {
		weights := slices.Repeat([]float64{1}, length)
		if c == len(lengths)-1 {
			weights = weights[stay-1:]
			weights[0] = float64(stay)
		}
		s.Chains = append(s.Chains, posterior.Chain{Number: c + 1, From: len(s.Weights), To: len(s.Weights) + len(weights), Draws: length})
		s.Weights, s.Draws = append(s.Weights, weights...), s.Draws+int64(length)
	}
	return s
}

func TestWarningsAboutDraws(t *testing.T) {
	healthy, nan := chainsOf(t, 100, 4000, 4000), math.NaN()
	for name, c := range map[string]struct {
		sample  *posterior.Sample
		change  func(*posterior.Row)
		phrases []string
	}{
		"healthy":    {healthy, func(*posterior.Row) {}, nil},
		"short":      {healthy, func(r *posterior.Row) { r.ESSBulk = 399 }, []string{"(ESS) is low for x"}},
		"thin tails": {healthy, func(r *posterior.Row) { r.ESSTail = 399 }, []string{"(ESS) is low for x"}},
		"apart":      {healthy, func(r *posterior.Row) { r.Rhat = 1.011 }, []string{"R-hat is high for x"}},
		"pressed":    {healthy, func(r *posterior.Row) { r.AtLower, r.AtUpper = true, true }, []string{"lower bound of its prior, 0,", "upper bound of its prior, 1,"}},
		"gaps":       {healthy, func(r *posterior.Row) { r.Undefined = 0.25 }, []string{"x is not a number in 25%"}},
		"stuck":      {chainsOf(t, 450, 4000, 4000), func(*posterior.Row) {}, []string{"Chain 2 got stuck: it stayed in one state for 450 iterations, 11%"}},
		"still":      {chainsOf(t, 50, 50), func(r *posterior.Row) { r.Rhat, r.ESSBulk, r.ESSTail = nan, nan, nan }, []string{"Chain 1 got stuck", "(ESS) is low"}},
		"uneven":     {chainsOf(t, 1, 9000, 1000), func(*posterior.Row) {}, []string{"only the first 1,000 iterations"}},
	} {
		row := posterior.Row{Variable: "x", Rhat: 1.01, ESSBulk: 400, ESSTail: 400, ESSAncestral: nan}
		c.change(&row)
		wantWarnings(t, name, draws{c.sample, sampler.MCMC}.judge([]posterior.Row{row}).Warnings(), c.phrases...)
	}
}

func TestWarningsAboutWeights(t *testing.T) {
	for heaviest, phrases := range map[float64][]string{5: nil, 150: {"A few draws dominate"}, 5000: {"carries 50%"}} {
		s := &posterior.Sample{Weights: append(slices.Repeat([]float64{1}, 5000), heaviest), Draws: 5001}
		wantWarnings(t, "weights", draws{s, sampler.Importance}.storedChecks(nil).Warnings(), phrases...)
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
	want := func(run db.RunInfo, phrases ...string) Findings {
		t.Helper()
		sample := must(posterior.Load(t.Context(), f.DB, run, posterior.Options{}))
		findings := must(Judge(t.Context(), f.DB, run, sample, must(sample.Summarize(t.Context(), f.DB, run)).Rows, ""))
		wantWarnings(t, string(run.Problem.Settings.Method), findings.Warnings(), phrases...)
		return findings
	}
	for _, method := range []sampler.Method{sampler.OejMCMC, sampler.Rejection, sampler.ASMC, sampler.Importance} {
		want(f.Run(t, describe(method, same), direct))
	}
	want(f.Run(t, describe(sampler.GPABC, same), direct), "gpabc lets the surrogate stand in")
	want(f.Run(t, describe(sampler.DAMCMC, same), direct), "both the cheap and the real model")
	// Those of the chains, their size, the priors, the tolerance and the audit.
	if tally := want(f.Begin(t, describe(sampler.EjMCMC, same)), "interrupted. To go on: abcdb resume --run 7").Tally(); tally != "1 failed, 5 not made" {
		t.Errorf("a run without draws has the checks %s", tally)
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
	findings := draws{new(posterior.Sample), sampler.Learned}.storedChecks([]sampler.Check{
		{Name: "support", Value: 3, Message: "Too few. To spend more: abcdb resume --max-simulations 9"},
	})
	if len(findings) != 3 || findings[0].State != Failed || findings[1].State != NotMade || findings[2].State != NotMade {
		t.Fatalf("support failed and the others were not made, but the findings are %v", findings)
	}
	if got := addressed(findings[0].Text[0], db.RunInfo{ID: 2}, "my runs.db").String(); !strings.HasSuffix(got, "--max-simulations 9 "+words.Command("--db", "my runs.db")+" --run 2") {
		t.Errorf("the warning is %q", got)
	}
	if prose := "The cause: abcdb resume cannot go on."; addressed(words.ReadAdvice(prose), db.RunInfo{ID: 2}, "").String() != prose {
		t.Errorf("a sentence was taken for a command")
	}
	refined := db.RunInfo{ID: 2, TrainedFrom: 1, Problem: sampler.Problem{Settings: sampler.Settings{Method: sampler.Learned}}}
	if advice := "See why: abcdb query failures"; addressed(words.ReadAdvice(advice), refined, "").String() != advice {
		t.Errorf("the failures of a refined run's donor would be hidden")
	}
}
