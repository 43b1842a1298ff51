package acceptance

import (
	"context"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/db"
	"abcdb/internal/output/posterior"
	"abcdb/internal/tests/testenv"
)

var seed = flag.Int("seed", 1, "the seed of the runs whose figures are checked")

// paperProposal matches the acceptance rate of the paper's ODE study.
const paperProposal = "--chains 1 --set sampler.proposal=[[0.002345,-0.002485],[-0.002485,0.003349]] "

// A result is a finished run, alone in its file.
type result struct {
	desk
	run    db.RunInfo
	sample *posterior.Sample
	// ess is the least bulk size of any parameter.
	ess float64
}

func checksFigures(t *testing.T) {
	if testing.Short() {
		t.Skip("needs many simulations")
	}
	t.Parallel()
}

func sample(t *testing.T, line string, more ...string) result {
	t.Helper()
	d := newDesk(t)
	d.do(fmt.Sprintf("run --quiet --seed %d %s", *seed, line), more...)
	return d.result()
}

func (d desk) result() result {
	ctx := context.Background()
	file := must(db.OpenReadOnly(ctx, d.path("abc.db")))
	defer file.Close()
	r := result{desk: d, run: must(file.Find(ctx, "")), ess: math.Inf(1)}
	r.sample = must(posterior.Load(ctx, file, r.run, posterior.Options{}))
	for i := range r.sample.Parameters {
		r.ess = min(r.ess, r.sample.Marginal(i).ESS())
	}
	return r
}

func reference(name string) string { return filepath.Join("testdata", "reference", name+".csv") }

func (r result) ks(path string) float64 {
	file := must(os.Open(path))
	defer file.Close()
	return must(posterior.KS(r.sample, must(posterior.ReadPercentiles(file))))
}

func (r result) eff() float64       { return r.number(`SELECT eff FROM efficiency`) }
func (r result) simulated() float64 { return r.number(`SELECT n_sim FROM efficiency`) }
func (r result) spent() float64     { return r.number(`SELECT n_sim_total FROM efficiency`) }

// want logs a figure, so that -v prints them all.
func (d desk) want(name string, got, lowest, highest float64) {
	d.t.Helper()
	if d.t.Logf("%s: %.4g", name, got); !(lowest <= got && got <= highest) {
		d.t.Errorf("%s is %.4g; want %v to %v", name, got, lowest, highest)
	}
}

func TestFiguresToy(t *testing.T) {
	checksFigures(t)
	testenv.Long(t)
	// The integral of Φ gives the ABC posterior's CDF in closed form.
	sd := math.Sqrt(0.6)
	integral := func(x float64) float64 { return x*distuv.UnitNormal.CDF(x) + distuv.UnitNormal.Prob(x) }
	mass := func(theta float64) (sum float64) {
		for _, mode := range []float64{-1, 2} {
			sum += integral((theta-mode+0.6)/sd) - integral((theta-mode-0.6)/sd)
		}
		return sum
	}
	for method, bound := range map[string]float64{"oejmcmc": 0.015, "ejmcmc": 0.03} {
		r := sample(t, "toy --iterations 250000 --method "+method)
		marginal, gap := r.sample.Marginal(0), 0.0
		for theta := -6.0; theta < 6; theta += 0.01 {
			gap = max(gap, math.Abs(marginal.Below(theta)-(mass(theta)-mass(-6))/(mass(6)-mass(-6))))
		}
		r.want(method+" KS", gap, 0, bound)
		r.want(method+" share of the left mode", marginal.Below(0.5), 0.47, 0.53)
	}
}

func TestFiguresODEWithThePapersProposal(t *testing.T) {
	checksFigures(t)
	testenv.Long(t)
	r := sample(t, "ode --iterations 100000 --set surrogate.focus=false "+paperProposal)
	r.want("plain GP, simulations", r.simulated(), 50_000, 60_000)
	r.want("plain GP, accepted", r.number(`SELECT n_acc FROM efficiency`), 36_000, 40_000)
	r.want("plain GP, Eff", r.eff(), 0.67, 0.77)
	r.want("plain GP, KS", r.ks(reference("ode_eps4.5")), 0, 0.02)
	r = sample(t, "ode --iterations 100000 "+paperProposal)
	r.want("focused GP, Eff", r.eff(), 0.65, 1)
	r.want("focused GP, KS", r.ks(reference("ode_eps4.5")), 0, 0.02)
}

func TestFiguresODEByDefault(t *testing.T) {
	checksFigures(t)
	r := sample(t, "ode")
	r.want("Eff", r.eff(), 0.65, 1)
	r.want("KS", r.ks(reference("ode_eps4.5")), 0, 0.02)
	r.want("effective draws a simulation, with the pilot", r.ess/r.spent(), 0.25, 1)
	r.do("audit --quiet")
	r.want("audited loss", r.number(`SELECT lost_mass FROM audits`), 0, 0.03)
}

func TestFiguresODEOnline(t *testing.T) {
	checksFigures(t)
	testenv.Long(t)
	for _, online := range []string{"off", "accepted", "all"} {
		r := sample(t, "ode --iterations 15000 --set surrogate.training=200 --set surrogate.online="+online)
		r.want(online+", pilot", r.number(`SELECT count(*) FROM simulations WHERE phase = 'pilot'`), 200, 3200)
		r.want(online+", Eff", r.eff(), 0.5, 1)
		r.want(online+", KS", r.ks(reference("ode_eps4.5")), 0, 0.03)
	}
}

func TestFiguresODEBySMC(t *testing.T) {
	checksFigures(t)
	testenv.Long(t)
	d := newDesk(t)
	d.wantExit(3, d.command(fmt.Sprint("run ode --method ejasmc --particles 2048 --epsilon 3 --max-simulations 50000 --quiet --seed ", *seed)))
	d.want("epsilon after 50,000 simulations", d.number(`SELECT epsilon FROM runs`), 3, 3.84)
	early, plain := sample(t, "ode --method ejasmc"), sample(t, "ode --method asmc")
	d.want("ejasmc KS", early.ks(reference("ode_eps4.5")), 0, 0.06)
	d.want("asmc KS", plain.ks(reference("ode_eps4.5")), 0, 0.06)
	d.want("asmc simulations", plain.simulated(), 5000, 12_000)
	d.want("ejasmc simulations", early.simulated(), 1, plain.simulated()-1)
}

func TestFiguresImportance(t *testing.T) {
	checksFigures(t)
	testenv.Long(t)
	const flags = " --method importance --max-simulations 30000"
	r := sample(t, "ode"+flags)
	r.want("ODE, effective draws a simulation", r.ess/r.spent(), 0.45, 1)
	r.want("ODE, KS", r.ks(reference("ode_eps4.5")), 0, 0.025)
	r = sample(t, "ode --epsilon 4.05"+flags)
	r.want("ODE at 4.05, effective draws a simulation", r.ess/r.spent(), 0.09, 1)
	r.want("ODE at 4.05, KS", r.ks(reference("ode_eps4.05")), 0, 0.025)
	r = sample(t, "blowfly"+flags, "--observed", testenv.SharedData(t, "blowfly_137.csv"))
	r.want("blowfly, effective draws a simulation", r.ess/r.spent(), 0.09, 1)
	r.want("blowfly, KS", r.ks(reference("blowfly_eps1")), 0, 0.025)

	// D1 has no reference, so rejection with the same learned distance stands in.
	r = sample(t, "autoreg-d1"+flags)
	r.want("D1, effective draws a simulation", r.ess/r.spent(), 0.01, 1)
	r.do(fmt.Sprint("run autoreg-d1 --quiet --method rejection --iterations 400000 --train-from 1 --seed ", *seed+1))
	truth, gap := r.result(), 0.0
	for i := range r.sample.Parameters {
		ours, theirs := r.sample.Marginal(i), truth.sample.Marginal(i)
		for p := 0.01; p < 1; p += 0.01 {
			gap = max(gap, math.Abs(ours.Below(theirs.Quantile(p))-p))
		}
	}
	r.want("D1, KS from rejection", gap, 0, 2.15*math.Sqrt(1/r.ess+1/truth.ess))
}

func TestFiguresBlowfly(t *testing.T) {
	checksFigures(t)
	testenv.Long(t)
	counts := testenv.SharedData(t, "blowfly_137.csv")
	r := sample(t, "blowfly --observed", counts)
	r.want("Eff", r.eff(), 0.9, 1)
	r.want("KS", r.ks(reference("blowfly_eps1")), 0, 0.03)
	r = sample(t, "blowfly --set surrogate.design=prior --observed", counts)
	r.want("prior design, Eff", r.eff(), 0.6, 1)
	r.want("prior design, KS", r.ks(reference("blowfly_eps1")), 0, 0.05)
}

func TestFiguresEquations(t *testing.T) {
	checksFigures(t)
	testenv.Long(t)
	written := func(name string) string {
		return filepath.Join(testenv.Root(), "simulators", "testdata", name+"-equations.toml")
	}
	r := sample(t, "sir --observed", testenv.SharedData(t, "sir_observed.csv"))
	r.want("SIR, KS", r.ks(reference("sir_eps20")), 0, 0.04)
	r = sample(t, "", written("ode"))
	r.want("ODE, KS", r.ks(reference("ode_eps4.5")), 0, 0.03)
	r = sample(t, "", written("blowfly"), "--observed", testenv.SharedData(t, "blowfly_137.csv"))
	r.want("blowfly, KS", r.ks(reference("blowfly_eps1")), 0, 0.03)
}

func TestFiguresTwoMoons(t *testing.T) {
	checksFigures(t)
	testenv.Long(t)
	testenv.Program(t, "python3")
	exact := testenv.SharedData(t, filepath.Join("reference", "two_moons_exact.csv"))
	files := []string{must(filepath.Abs("testdata/moons.toml")), "--observed", testenv.SharedData(t, "two_moons_observed.csv")}
	early, plain := sample(t, "--method ejasmc", files...), sample(t, "--method asmc", files...)
	early.want("KS", early.ks(exact), 0, 0.08)
	early.want("share of one mode", early.number(`SELECT sum(weight * (a + b > 0)) FROM posterior`), 0.42, 0.58)
	early.want("asmc simulations", plain.spent(), 45_000, 95_000)
	early.want("ejasmc simulations", early.spent(), 1, plain.spent()-1)
}

func TestEveryExampleRunsFromAnyFolder(t *testing.T) {
	checksFigures(t)
	for _, folder := range must(os.ReadDir(filepath.Join(testenv.Root(), "examples"))) {
		t.Run(folder.Name(), func(t *testing.T) {
			if i := slices.Index([]string{"python", "r"}, folder.Name()); i >= 0 {
				testenv.Program(t, []string{"python3", "Rscript"}[i])
			}
			if !slices.Contains([]string{"toy", "ode", "sir", "blowfly", "flu", "r"}, folder.Name()) {
				testenv.Long(t)
			}
			t.Parallel()
			r := sample(t, folder.Name()+" --iterations 200 --ess 1000 --set sampler.warmup=200 --set surrogate.training=500")
			if r.run.Problem.Settings.Method.HasChains() {
				r.want("accepted", r.number(`SELECT n_acc FROM efficiency`), 1, 800)
			} else {
				r.want("effective draws", r.ess, 1000, 1300)
			}
		})
	}
}
