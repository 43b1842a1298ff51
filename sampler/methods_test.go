package sampler_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"abcdb/db"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/posterior"
	"abcdb/internal/output/progress"
	"abcdb/internal/output/report"
	trials "abcdb/internal/output/trial"
	"abcdb/internal/output/verdict"
	"abcdb/internal/tests/testrun"
	"abcdb/sampler"
)

// lineProblem has the posterior slope ~ normal(1.5, 1/√6).
const lineProblem = `
	[model]
	observed = "y.csv"
	time = "t"
	t0 = 0
	initial = { x = 0 }
	ode = { x = "slope" }
	observe = { y = "normal(x, 1)" }
	[parameters]
	slope = "normal(0, 1)"
	[sampler]
	seed = 1
	iterations = 2000`

func TestAMethodIsItsRow(t *testing.T) {
	sampler.RegisterToys(t)
	ctx, folder := t.Context(), t.TempDir()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	want := func(got any, phrase string) {
		t.Helper()
		if text := fmt.Sprint(got); !strings.Contains(text, phrase) {
			t.Errorf("%.300s lacks %q", text, phrase)
		}
	}
	check(os.WriteFile(filepath.Join(folder, "y.csv"), []byte("t,y\n1,2\n2,3.5\n"), 0o666))
	check(os.WriteFile(filepath.Join(folder, "problem.toml"), []byte(lineProblem), 0o666))
	load := func(sets ...string) *problem.Problem {
		var overrides []problem.Override
		for _, set := range sets {
			o, err := problem.ParseSet(set)
			check(err)
			overrides = append(overrides, o)
		}
		p, err := problem.Load(folder, overrides)
		check(err)
		return p
	}
	const toy, noLikelihood = "sampler.method=toy", "model.observe.y=2 * normal(x, 1)"
	if !sampler.Method("toy").Traits().NeedsLikelihood {
		t.Error("the toy needs no likelihood")
	}
	want(load().Settings.Method, "exact")
	want(load(noLikelihood).Settings.Method, "learned")
	want(load("sampler.max_simulations=1000").Settings.Method, "thrifty")
	want(load(toy, "sampler.iterations=99").Validate(), "sampler.iterations: it is 99, and must be at least 100")
	want(load(toy, noLikelihood).Validate(), "The method toy needs a likelihood")

	p := load(toy)
	check(p.Validate())
	want(trials.Foresee(p.Problem, nil, nil).Describe(time.Second, 1), "about 2,000")

	model, err := p.Open()
	check(err)
	f := testrun.NewFile(t)
	judge := func(run db.RunInfo) (posterior.Summary, verdict.Findings) {
		sample, err := posterior.Load(ctx, f.DB, run, posterior.Options{})
		check(err)
		summary, err := sample.Summarize(ctx, f.DB, run)
		check(err)
		findings, err := verdict.Judge(ctx, f.DB, run, sample, summary.Rows, "")
		check(err)
		return summary, findings
	}
	_, findings := judge(f.Begin(t, db.NewRun{Problem: p.Problem}))
	want(findings, "Check heaviest not made")

	run := f.Run(t, db.NewRun{Problem: p.Problem}, model.Model)
	position, err := progress.Of(ctx, f.DB, run)
	check(err)
	want(position, "2000 2000 tries")
	summary, findings := judge(run)
	if mean := summary.Rows[0].Mean; math.Abs(mean-1.5) > 4/math.Sqrt(6*summary.Effective) || findings.State() != verdict.Passed {
		t.Errorf("the mean is %v, and the findings are %v", mean, findings)
	}
	var page strings.Builder
	check(report.Write(ctx, &page, f.DB, []report.Run{{RunInfo: run, Problem: p}}, "test"))
	for _, phrase := range []string{"Run 2 (toy)", "Check heaviest", `id="fit"`, `id="marginals"`, `id="rerun"`} {
		want(page.String(), phrase)
	}
}
