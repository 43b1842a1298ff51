package report

import (
	"encoding/base64"
	"encoding/xml"
	"html"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"abcdb/db"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/posterior"
	"abcdb/internal/tests/testrun"
	"abcdb/sampler"
)

var (
	sectionPattern = regexp.MustCompile(`(?s)<section id="([-\w]+)">.*?</section>`)
	brokenPattern  = regexp.MustCompile(`\bNaN\b|\bInf\b|%!|ZgotmplZ|<script|<img|https?:`)
	filePattern    = regexp.MustCompile(`download="([^"]+)" href="[^,]+,([^"]+)"`)
)

// outline lists a page's sections, each with a # for every chart.
func outline(t *testing.T, page string) string {
	t.Helper()
	if broken := brokenPattern.FindString(filePattern.ReplaceAllString(page, "")); broken != "" {
		t.Errorf("the page has %q", broken)
	}
	var parts []string
	for _, match := range sectionPattern.FindAllStringSubmatch(page, -1) {
		parts = append(parts, match[1]+strings.Repeat("#", strings.Count(match[0], `<svg class="chart"`)))
	}
	return strings.Join(parts, " ")
}

func wantOutline(t *testing.T, page, want string) {
	t.Helper()
	if got := strings.Replace(outline(t, page), " checks", "", 1); got != want {
		t.Errorf("the page has\n%s, want\n%s", got, want)
	}
}

func TestEveryMethod(t *testing.T) {
	if testing.Short() {
		t.Skip("samples with every method")
	}
	const top = "summary fit# marginals# "
	const chains, smc, end = top + "chains## tolerance## rerun proposals#", top + "tolerance## generations## rerun proposals#", " surrogate#"
	for method, want := range map[string]string{
		"ejmcmc": chains + end, "oejmcmc": chains, "mcmc": chains, "damcmc": chains, "gpabc": chains + " surrogate",
		"ejasmc": smc + end, "asmc": smc,
		"rejection": top + "tolerance## rerun proposals#", "importance": top + "tolerance## rerun proposals#" + end,
	} {
		t.Run(method, func(t *testing.T) {
			f := testrun.NewFile(t)
			page := pageOf(t, f, runOf(t, f, loadSmall("toy", "sampler.method="+method, "sampler.max_simulations=2500", "cheap.builtin=toy")))
			// Few draws are left at a smaller tolerance, and few outputs to check.
			optional := strings.NewReplacer("tolerance##", "tolerance#", " checks", "")
			if got := outline(t, page); optional.Replace(got) != optional.Replace(want) {
				t.Errorf("the page has\n%s, want\n%s", got, want)
			}
		})
	}
}

func TestRunsWithLittleToShow(t *testing.T) {
	f := testrun.NewFile(t)
	wantOutline(t, pageOf(t, f, f.Begin(t, describe(loadSmall("ode")))), "summary rerun")
	wantOutline(t, pageOf(t, f, runOf(t, f, loadSmall("toy", "sampler.max_simulations=50"))), "summary rerun proposals")
	wantOutline(t, pageOf(t, f, runOf(t, f, loadSmall("toy", "sampler.method=mcmc", "sampler.chains=1", "sampler.iterations=1"))),
		"summary fit# marginals# chains## tolerance# rerun proposals#")
}

func TestManyParameters(t *testing.T) {
	f, n := testrun.NewFile(t), strings.Repeat("#", 20)
	wantOutline(t, pageOf(t, f, manyParameters(t, f, sampler.OejMCMC, 20, 300)),
		"summary marginals"+n+" pairs"+n[:12]+" chains"+n+n+" tolerance# rerun proposals######")
	wantOutline(t, pageOf(t, f, manyParameters(t, f, sampler.Rejection, 5, 300)), "summary marginals##### pairs# tolerance###### rerun proposals#####")
}

func TestExternalSimulatorIsNotStarted(t *testing.T) {
	for keep, phrase := range map[string]string{"accepted": "behind 512 posterior draws", "none": "No simulated data were kept"} {
		f := testrun.NewFile(t)
		page := pageOf(t, f, awkwardRun(t, f, "sampler.method=oejmcmc", "model.keep_outputs="+keep))
		wantOutline(t, page, "summary fit## marginals### pairs### chains###### tolerance#### failures rerun proposals###")
		if !strings.Contains(page, phrase) || strings.Contains(page, "\x1b") {
			t.Errorf("keeping %s, the page lacks %q or has a control character", keep, phrase)
		}
	}
}

// datedRun is an exact run of two conditions, whose data span decades.
func datedRun(t testing.TB, f testrun.File, sets ...string) db.RunInfo {
	return runOf(t, f, loadSmall(folderWith(t, map[string]string{
		"observed.csv": "group,date,level\nlow,2024-03-01,10\nlow,2024-03-09,0.8\nlow,2024-03-21,0.03\nhigh,2024-03-01,52\nhigh,2024-03-01,48\nhigh,2024-03-21,0.11\n",
		"problem.toml": `
			[model]
			observed = "observed.csv"
			time = "date"
			condition = "group"
			constants = { dose = 10 }
			initial = { C = "dose" }
			ode = { C = "-k * C" }
			observe = { level = "lognormal(log(C), sd)" }
			[conditions.high]
			dose = 50
			[parameters]
			k = "uniform(0.1, 0.5)"
			sd = "uniform(0.05, 0.5)"
			[derived]
			half_life = "log(2) / k"
			[sampler]
			ess = 300`,
	}), sets...))
}

func TestOverlayOfAnExactRunAndABC(t *testing.T) {
	f := testrun.NewFile(t)
	exact, abc := datedRun(t, f), datedRun(t, f, "sampler.method=rejection", "sampler.epsilon=3", "sampler.iterations=1000")
	page := pageOf(t, f, exact, abc)
	got := regexp.MustCompile(` checks-\d`).ReplaceAllString(outline(t, page), "")
	if want := "summary fit## marginals### pairs# path-1#### rerun-1 tolerance-2### rerun-2 proposals-1 proposals-2##"; got != want {
		t.Errorf("the page has\n%s, want\n%s", got, want)
	}
	files := filePattern.FindAllStringSubmatch(page, -1)
	for _, file := range files {
		content := must(base64.StdEncoding.DecodeString(html.UnescapeString(file[2])))
		var root struct {
			XMLName xml.Name `xml:"http://www.w3.org/2000/svg svg"`
		}
		if err := xml.Unmarshal(content, &root); strings.HasSuffix(file[1], ".svg") && err != nil {
			t.Errorf("%s is no SVG document: %v", file[1], err)
		}
		if strings.Contains(string(content), ">distances while sampling<") != strings.Contains(file[1], "distance-from") {
			t.Errorf("%s has the legend of another figure, or lacks its own", file[1])
		}
	}
	saved := string(must(base64.StdEncoding.DecodeString(html.UnescapeString(files[0][2]))))
	if files[0][1] != "fit-level-low-date.svg" {
		t.Errorf("the first file is %s", files[0][1])
	}
	for _, text := range []string{">2024-03-", ">0.1<", ">10<", ">residual<", ">Run 1 (exact)<", ">Run 2 (rejection)<"} {
		if !strings.Contains(saved, text) {
			t.Errorf("the saved fit lacks %q", text)
		}
	}
}

func TestGreenMeansChecked(t *testing.T) {
	f, direct := testrun.NewFile(t), testrun.Model(func(theta []float64) (float64, error) { return theta[0], nil })
	p := testrun.Problem(t, sampler.EjMCMC, 1, "mu ~ uniform(-10, 10)")
	p.Settings.Surrogate.Quantile, p.Settings.Surrogate.MaxLoss = 0.3, 1
	run := f.Run(t, db.NewRun{Problem: p}, direct)
	audit := regexp.MustCompile(`<b>([a-z ]+)</b><strong>Surrogate cut off little`)
	if page := pageOf(t, f, run); audit.FindStringSubmatch(page)[1] != "not made" || strings.Contains(page, `"verdict" data-state="passed"`) {
		t.Error("without an audit, the verdict is green or the audit counts as made")
	}
	if got := audit.FindStringSubmatch(pageOf(t, f, f.Audit(t, run.ID, direct, 1000)))[1]; got != "failed" {
		t.Errorf("the audit of a rash surrogate is %s", got)
	}
}

func TestRanksShowAChainApart(t *testing.T) {
	values := []float64{1, 2, 3, 4}
	v := variable{report: &report{sample: &posterior.Sample{Weights: []float64{1, 1, 1, 1}}}, values: values, marginal: posterior.Of(values)}
	want := slices.Concat(slices.Repeat([]float64{2}, rankBins/2), make([]float64, rankBins/2))
	if got := v.ranks(posterior.Chain{To: 2, Draws: 2}); !floats.EqualApprox(got, want, 1e-9) {
		t.Errorf("the lower chain has the ranks %v", got)
	}
}

// saved loads the problem from the files that a page offers.
func saved(t *testing.T, page string) *problem.Problem {
	files := map[string]string{}
	for _, match := range filePattern.FindAllStringSubmatch(page, -1) {
		files[match[1]] = string(must(base64.StdEncoding.DecodeString(html.UnescapeString(match[2]))))
	}
	return load(folderWith(t, files))
}

func TestPageHoldsTheWholeProblem(t *testing.T) {
	f := testrun.NewFile(t)
	runs := []db.RunInfo{
		awkwardRun(t, f, "sampler.method=rejection", "model.timeout=90s", "model.protocol=jsonl"),
		f.Begin(t, describe(load("blowfly", "sampler.method=damcmc", "cheap.epsilon=1.5", "sampler.warmup=0", "sampler.seed=0"))),
		f.Begin(t, describe(load("sir", "model.t0=0", "model.rtol=1e-7", "model.atol=1e-9", "model.max_steps=5000",
			"sampler.proposal=[[0.1, 0], [0, 0.123456789012345]]", "sampler.start=[0.6, 0.15]", "sampler.max_time=2d", "sampler.lookahead=2",
			"sampler.max_simulations=99999", "sampler.kernel=tricube", "sampler.gamma=0.3", "surrogate.focus=false", "surrogate.kernel=quartic",
			"surrogate.epsilon=30", "surrogate.online=all", "surrogate.kind=exact", "distance.scale=mad", "distance.draws=700"))),
	}
	for _, name := range []string{"toy", "ode", "autoreg-d3", "lotka-volterra"} {
		runs = append(runs, f.Begin(t, describe(load(name))))
	}
	for _, run := range runs {
		want, got := must(problem.Restore(run.Problem, run.Source)), saved(t, pageOf(t, f, run))
		sameParameters := slices.EqualFunc(got.Parameters, want.Parameters, func(a, b sampler.Parameter) bool {
			return a.Name == b.Name && a.Prior.String() == b.Prior.String()
		})
		if !sameParameters || got.Digests() != want.Digests() || !reflect.DeepEqual(got.Settings, want.Settings) || !reflect.DeepEqual(got.UsedModels(), want.UsedModels()) {
			t.Errorf("run %d comes back as\n%+v, want\n%+v", run.ID, got, want)
		}
	}
}

func BenchmarkMillionIterations(b *testing.B) {
	for name, sample := range map[string]func(*testing.B, testrun.File) db.RunInfo{
		"ode": func(b *testing.B, f testrun.File) db.RunInfo {
			return runOf(b, f, load("ode", "sampler.seed=1", "sampler.iterations=250000"))
		},
		"20 parameters": func(b *testing.B, f testrun.File) db.RunInfo {
			return manyParameters(b, f, sampler.EjMCMC, 20, 500_000)
		},
	} {
		b.Run(name, func(b *testing.B) {
			f := testrun.NewFile(b)
			run, size := sample(b, f), 0
			for b.Loop() {
				size = len(pageOf(b, f, run))
			}
			b.ReportMetric(float64(size)/1e6, "MB/page")
		})
	}
}
