package acceptance

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"abcdb/internal/tests/testenv"
)

// caseDesk holds a small problem that once gave a confident, wrong posterior.
func caseDesk(t *testing.T, name string, programs ...string) desk {
	for _, program := range programs {
		testenv.Program(t, program)
	}
	if testing.Short() {
		t.Skip("runs a whole problem")
	}
	t.Parallel()
	d := newDesk(t)
	if err := os.CopyFS(d.folder, os.DirFS(filepath.Join("testdata", "cases", name))); err != nil {
		t.Fatal(err)
	}
	return d
}

// moments returns the posterior mean and sd of a parameter.
func (d desk) moments(parameter string) (mean, sd float64) {
	mean = d.number("SELECT sum(weight * " + parameter + ") / sum(weight) FROM posterior")
	return mean, math.Sqrt(d.number(fmt.Sprintf("SELECT sum(weight * pow(%s - %v, 2)) / sum(weight) FROM posterior", parameter, mean)))
}

func (d desk) wantMean(parameter string, want, within float64) {
	d.t.Helper()
	if mean, _ := d.moments(parameter); math.Abs(mean-want) > within {
		d.t.Errorf("the mean of %s is %.3g, want %v ± %v", parameter, mean, want, within)
	}
}

func TestSmallValuesSurviveTheLogarithm(t *testing.T) {
	d := caseDesk(t, "small-values")
	const run = "run problem.toml --seed 1 --method rejection --iterations 2000"
	d.do(run)
	if mean, sd := d.moments("k"); math.Abs(mean-0.40) > 0.01 || sd > 0.03 {
		t.Errorf("k is %.3f ± %.3f, want 0.40 ± 0.02", mean, sd)
	}
	if _, said := d.wantExit(0, d.command("check problem.toml --set distance.floor=1")); !strings.Contains(said, "erases 4 of the 4") {
		t.Errorf("a floor of 1 gave no warning: %s", said)
	}
}

func TestAHeaderOrdersTheColumns(t *testing.T) {
	d := caseDesk(t, "named-columns", "sh")
	d.do("run problem.toml --seed 1 --iterations 200")
	// Every draw lies within 1 of these.
	d.wantMean("case_rate", 9, 1)
	d.wantMean("death_rate", 2, 1)
}

func TestWorkersInOneFolder(t *testing.T) {
	d := caseDesk(t, "one-folder", "python3")
	const run = "run problem.toml --seed 1 --workers 2 --iterations 600"
	if _, said := d.wantExit(2, d.command(run)); !strings.Contains(said, "private_folder") {
		t.Errorf("it said: %s", said)
	}
	d.do(run + " --set model.private_folder=true")
	// About 12 draws with the sd 0.21; in a shared folder it is 2.2.
	if mean, sd := d.moments("mu"); math.Abs(mean-1) > 0.2 || sd > 0.4 {
		t.Errorf("mu is %.2f ± %.2f, want 1.0 ± 0.21", mean, sd)
	}
}

func TestASampleIsComparedInAnyOrder(t *testing.T) {
	d := caseDesk(t, "sample", "python3")
	d.do("run problem.toml --seed 1 --method rejection --iterations 2000 --set model.rows=unordered")
	d.wantMean("spread", 3, 0.6)
}

// The exact posterior has the sd 0.447. The regression's own error, from 2,000
// draws for 400 slopes, widens that to 0.50. Scored by a fit that has seen them,
// the draws near the data have 0.41, and the guard takes those for the posterior.
func TestALearnedDistanceIsNotTooSureOfItself(t *testing.T) {
	if testing.Short() {
		t.Skip("learns from 2,000 simulations")
	}
	d, random, data := newDesk(t), rand.New(rand.NewPCG(1, 2)), "t,y\n"
	for i := range 400 {
		data += fmt.Sprintf("%d,%.4f\n", i, 0.05+random.NormFloat64())
	}
	d.write("observed.csv", data)
	d.write("problem.toml", `[model]
observed = "observed.csv"
time = "t"
initial = { x = "0" }
ode = { x = "0" }
observe = { y = "normal(0.1 * theta, 1)" }
[parameters]
theta = "normal(0, 1)"
[distance]
summaries = "regression"
draws = 2000
[sampler]
method = "ejasmc"
epsilon = 0.05
max_simulations = 2100
`)
	d.wantExit(3, d.command("run problem.toml --seed 1 --set model.keep_outputs=none"))
	const near = " FROM simulations WHERE kind = 'prior' AND distance < 0.15"
	n, sd := d.number("SELECT count(*)"+near), math.Sqrt(d.number("SELECT avg(theta_1 * theta_1) - pow(avg(theta_1), 2)"+near))
	if t.Logf("%v draws have the sd %.3f", n, sd); math.Abs(sd-0.50) > 3*0.50/math.Sqrt(2*n) {
		t.Error("want 0.50")
	}
}
