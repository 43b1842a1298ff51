package acceptance

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"abcdb/internal/tests/testenv"
)

func (r result) check(name string) float64 {
	return r.number(`SELECT passed FROM checks WHERE name = '` + name + `'`)
}

// A known posterior has its bounds. That on the simulations holds under the screen.
type known struct {
	problem, reference                   string
	ks, evidence, slack, mostSimulations float64
}

func (k known) want(t *testing.T, screen bool) result {
	t.Helper()
	r := sample(t, fmt.Sprint("--method exact --set surrogate.screen=", screen), k.problem)
	r.want("KS", r.ks(k.reference), 0, k.ks)
	if k.slack > 0 {
		r.want("log evidence", r.number(`SELECT log_evidence FROM evidence`), k.evidence-k.slack, k.evidence+k.slack)
	}
	if t.Logf("%.0f simulations", r.spent()); r.number(`SELECT count(*) FROM checks WHERE NOT passed`) > 0 {
		t.Errorf("checks failed: %s", r.text(`SELECT group_concat(name || ' ' || value) FROM checks WHERE NOT passed`))
	}
	r.wantSound()
	return r
}

func TestFiguresExact(t *testing.T) {
	checksFigures(t)
	model := func(name string, ks, evidence, slack, simulations float64) known {
		folder := testenv.Shared(t, "models", name)
		return known{folder, filepath.Join(folder, "posterior.csv"), ks, evidence, slack, simulations}
	}
	for name, k := range map[string]known{
		"flu":       model("flu", 0.03, -67.24, 0.1, 35_000),
		"lynx-hare": model("lynx-hare", 0.035, -146.69, 0.15, 120_000),
		"ode":       {problem: "ode", reference: testenv.SharedData(t, "reference/ode_exact.csv"), ks: 0.03, mostSimulations: 35_000},
	} {
		t.Run(name+"/plain", func(t *testing.T) {
			if name != "flu" {
				testenv.Long(t)
			}
			k.want(t, false)
		})
		t.Run(name+"/screened", func(t *testing.T) {
			testenv.Long(t)
			r := k.want(t, true)
			r.want("simulations", r.spent(), 4000, k.mostSimulations)
		})
	}
}

func TestFiguresExactOnPEtab(t *testing.T) {
	checksFigures(t)
	testenv.Long(t)
	for _, k := range []known{
		{problem: "Boehm_JProteomeRes2014", evidence: -169.82, mostSimulations: 400_000},
		{problem: "Bruno_JExpBot2016", evidence: -19.29, mostSimulations: 700_000},
	} {
		t.Run(k.problem, func(t *testing.T) {
			r := sample(t, "", testenv.Shared(t, "petab", "models", k.problem, k.problem+".yaml"))
			r.want("KS", r.ks(testenv.Shared(t, "petab", "posteriors", k.problem+".csv")), 0, 0.04)
			r.want("log evidence", r.number(`SELECT log_evidence FROM evidence`), k.evidence-0.2, k.evidence+0.2)
			r.want("simulations", r.spent(), 4000, k.mostSimulations)
		})
	}
}

func TestFiguresExactOnSbibm(t *testing.T) {
	checksFigures(t)
	testenv.Long(t)
	const python = "/usr/bin/python3"
	if exec.Command(python, "-c", "import sklearn").Run() != nil {
		testenv.Missing(t, "Debian's python3-sklearn")
	}
	for _, task := range []string{"sir", "lotka_volterra"} {
		folder := testenv.Shared(t, "sbibm", task)
		r := sample(t, "", folder)
		score := exec.Command(python, "-B", filepath.Join(folder, "..", "score.py"), binary, r.path("abc.db"), filepath.Join(folder, "posterior_1.csv.gz"))
		score.Env = append(score.Environ(), "OPENBLAS_NUM_THREADS=1")
		var c2st float64
		must(fmt.Sscanf(string(must(score.Output())), "c2st %f", &c2st))
		r.want(task+", C2ST", c2st, 0.45, 0.53)
	}
}

func TestFluFitsOnlyWithItsOwnNoise(t *testing.T) {
	checksFigures(t)
	r := sample(t, "flu")
	r.want("median of R0", r.sample.Marginal(3).Quantile(0.5), 3.17, 3.23)
	if r.check("fit") != 1 {
		t.Error("fit fails for the negative binomial")
	}
	r.write("poisson.toml", `
		[model]
		observed = '`+filepath.Join(testenv.Root(), "examples", "flu", "observed.csv")+`'
		time = "day"
		t0 = 0
		initial = { S = "762", I = "1" }
		ode = { S = "-beta * S * I / 763", I = "beta * S * I / 763 - gamma * I" }
		observe = { in_bed = "poisson(I)" }
		[parameters]
		beta = "truncnormal(2, 1, 0, inf)"
		gamma = "truncnormal(0.4, 0.5, 0, inf)"`)
	_, warnings := r.wantExit(0, r.command(fmt.Sprint("run poisson.toml --seed ", *seed)))
	r.want("Poisson, log evidence", r.number(`SELECT log_evidence FROM evidence WHERE run_id = 2`), -84.23, -84.03)
	if !strings.Contains(strings.Join(strings.Fields(warnings), " "), "could hardly have made these data") {
		t.Errorf("there is no warning of the Poisson noise in:\n%s", warnings)
	}
}
