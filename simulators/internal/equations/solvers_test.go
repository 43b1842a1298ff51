package equations

import (
	"fmt"
	"math"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
	"abcdb/sampler/dataset"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/experiment"
)

// table reads "x: 1; y: 2".
func table(text string) []description.Definition {
	var definitions []description.Definition
	for entry := range strings.SplitSeq(text, ";") {
		name, expression, _ := strings.Cut(entry, ": ")
		definitions = append(definitions, description.Definition{Name: strings.TrimSpace(name), Expression: expression})
	}
	return definitions
}

// scalar is a differential equation for x alone.
func scalar(initial, drift string) Spec {
	return Spec{Initial: table("x: " + initial), ODE: table("x: " + drift), Observe: table("x: x")}
}

// reacting is a network for x alone.
func reacting(initial string, reactions ...string) Spec {
	return Spec{Initial: table("x: " + initial), Reactions: reactions, Observe: table("x: x")}
}

// A Spec is a description with methods that vary it.
type Spec description.Model

func (s Spec) with(change func(*Spec)) Spec {
	change(&s)
	return s
}

func (s Spec) by(solver string, step float64) Spec {
	s.Solver, s.Step = solver, step
	return s
}

// simulator compiles a model with the parameter k that starts at time 0.
func simulator(spec Spec, columns []string, times ...float64) (sampler.Simulator, error) {
	spec.T0 = new(0.0)
	data := dataset.Table{Times: times, Columns: columns, Values: make([]float64, len(times)*len(columns))}
	m, err := Compile(experiment.Design{Model: description.Model(spec), Parameters: []string{"k"}, Data: data}, nil)
	if err != nil {
		return nil, err
	}
	return m.NewSimulator()
}

func build(t testing.TB, spec Spec, times ...float64) sampler.Simulator {
	t.Helper()
	s, err := simulator(spec, experiment.Names(spec.Observe), times...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func output(t testing.TB, s sampler.Simulator, k float64, seed int) []float64 {
	t.Helper()
	r, err := s.Simulate(t.Context(), []float64{k}, int32(seed))
	if err != nil || r.Status != sampler.StatusOK {
		t.Fatalf("the simulation failed: %v %s", err, r.Message)
	}
	return r.Output
}

// steppedDecay solves x' = -x(t - tau) with x = 1 up to time 0, by the method
// of steps.
func steppedDecay(tau float64) func(float64) float64 {
	return func(t float64) float64 {
		sum := 1.0
		for n := 1.0; n < 60 && t > (n-1)*tau; n++ {
			sum += math.Pow((n-1)*tau-t, n) / math.Gamma(n+1)
		}
		return sum
	}
}

func TestClosedForms(t *testing.T) {
	logistic := func(t float64) float64 { return 1 / (1 + 99*math.Exp(-2*t)) }
	decay := func(t float64) float64 { return math.Exp(-t) }
	// Uneven, unsorted and repeated.
	times := []float64{0.3, 0, 5, 1.234, 1.234, 2, 3.9}
	for name, c := range map[string]struct {
		spec      Spec
		exact     func(float64) float64
		tolerance float64
	}{
		"logistic":       {scalar("0.01", "k*x*(1-x)"), logistic, 1e-5},
		"tight":          {scalar("0.01", "k*x*(1-x)").with(func(s *Spec) { s.RTol, s.ATol = 1e-11, 1e-13 }), logistic, 1e-10},
		"rk4":            {scalar("0.01", "k*x*(1-x)").by(rk4, 0.01), logistic, 1e-8},
		"euler":          {scalar("0.01", "k*x*(1-x)").by(euler, 1e-4), logistic, 3e-4},
		"forced":         {scalar("0", "cos(k*t)"), func(t float64) float64 { return math.Sin(2*t) / 2 }, 1e-6},
		"forced by rk4":  {scalar("0", "cos(k*t)").by(rk4, 0), func(t float64) float64 { return math.Sin(2*t) / 2 }, 1e-9},
		"narrow pulse":   {scalar("0", "t >= 1 && t < 1 + k/1e6 ? 1e6 : 0"), func(t float64) float64 { return 2 * min(1, math.Floor(t)) }, 1e-8},
		"unseen switch":  {scalar("0", "floor(t) >= 3 ? 1e8 : 0").with(func(s *Spec) { s.Observe = table("x: x/1e8") }), func(t float64) float64 { return max(0, t-3) }, 1e-5},
		"delay":          {scalar("1", "-delay(x, k/2)"), steppedDecay(1), 1e-5},
		"delay by euler": {scalar("1", "-delay(x, 0.777)").by(euler, 1e-4), steppedDecay(0.777), 1e-4},
		"short delay":    {scalar("1", "-delay(x, 0.02)"), steppedDecay(0.02), 1e-5},
		"tiny delay":     {scalar("1", "-delay(x, 1e-9)").with(func(s *Spec) { s.MaxSteps = 300 }), decay, 1e-5},
		"no delay":       {scalar("1", "-delay(x, 0)"), decay, 1e-5},
		"growing delay":  {scalar("1", "-delay(x, t)"), func(t float64) float64 { return 1 - t }, 1e-5},
		"hidden state": {
			Spec{Initial: table("v: x - 1; x: k/2"), ODE: table("v: -k^2*x; x: v"), Observe: table("position: x")},
			func(t float64) float64 { return math.Cos(2 * t) }, 1e-5,
		},
		"two delays": {
			Spec{Initial: table("y: 1; x: 1"), ODE: table("y: -delay(y, 0.5); x: -delay(x, 1.5)"), Observe: table("sum: x + 2*y")},
			func(t float64) float64 { return steppedDecay(1.5)(t) + 2*steppedDecay(0.5)(t) }, 1e-5,
		},
	} {
		t.Run(name, func(t *testing.T) {
			for i, got := range output(t, build(t, c.spec, times...), 2, 1) {
				if want := c.exact(times[i]); !(math.Abs(got-want) <= c.tolerance) {
					t.Errorf("at t = %v: got %.12g, want %.12g", times[i], got, want)
				}
			}
		})
	}
}

func TestEulerTakesTheGivenStep(t *testing.T) {
	// In floating point, these gaps are a little more than whole steps.
	got := output(t, build(t, scalar("1", "x").by(euler, 0.1), 0.1, 0.4, 1.1), 0, 1)
	for i, steps := range []float64{1, 4, 11} {
		if want := math.Pow(1.1, steps); math.Abs(got[i]-want) > 1e-12 {
			t.Errorf("after %v steps: got %v, want %v", steps, got[i], want)
		}
	}
}

func TestChangeCountsFromThePreviousObservation(t *testing.T) {
	spec := scalar("7", "k").with(func(s *Spec) { s.Observe = table("new: round(change(x))") })
	if got := fmt.Sprint(output(t, build(t, spec, 1, 10, 3), 2, 1)); got != "[2 14 4]" {
		t.Errorf("got %s", got)
	}
}

func TestStatesThatDieAwayCanBeObserved(t *testing.T) {
	spec := scalar("1", "-k*x").with(func(s *Spec) { s.Observe = table("a: lognormal(log(x), 0.1); b: binomial(1000, x); c: sqrt(x)") })
	s := build(t, spec, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100)
	for k := 3.0; k < 50; k++ {
		for _, v := range output(t, s, k, 1) {
			if v < 0 || v > 1e-4 {
				t.Fatalf("with k = %v, observed %v", k, v)
			}
		}
	}
}

func TestAgainstDeSolve(t *testing.T) {
	const script = `library(deSolve)
times <- c(0, 3, 10.5, 17, 34, 51, 100)
sir <- function(t, y, p) list(c(-0.65 * y[1] * y[2] / 1e6, 0.65 * y[1] * y[2] / 1e6 - 0.14 * y[2]))
fly <- function(t, y, p) list(0.21 * y * (1 - (if (t < 8.9) 5000 else lagvalue(t - 8.9)) / 2100))
cat(sprintf("%.15g", c(ode(c(1e6 - 1, 1), times, sir, NULL, rtol = 1e-11, atol = 1e-11)[, 3],
  dede(5000, times, fly, NULL, rtol = 1e-11, atol = 1e-11, hmax = 0.1)[, 2])))`
	printed, err := exec.Command(testenv.Rscript(t, "deSolve"), "-e", script).Output()
	if err != nil {
		t.Fatal(err)
	}
	times := []float64{0, 3, 10.5, 17, 34, 51, 100}
	sir := Spec{Initial: table("S: 1e6 - 1; I: 1"), ODE: table("S: -k*S*I/1e6; I: k*S*I/1e6 - 0.14*I"), Observe: table("I: I")}
	fly := scalar("5000", "0.21 * x * (1 - delay(x, k) / 2100)")
	ours := append(output(t, build(t, sir, times...), 0.65, 1), output(t, build(t, fly, times...), 8.9, 1)...)
	theirs := strings.Fields(string(printed))
	if len(theirs) != len(ours) {
		t.Fatalf("R printed %s", printed)
	}
	for i, got := range ours {
		if want, _ := strconv.ParseFloat(theirs[i], 64); !(math.Abs(got/want-1) < 1e-4) {
			t.Errorf("value %d: got %v, deSolve has %v", i, got, want)
		}
	}
}

const replicates = 4000

// sample returns replicates of each value of the output, with k = 2.
func sample(t *testing.T, s sampler.Simulator) [][]float64 {
	if testing.Short() {
		t.Skip("runs many simulations")
	}
	values := make([][]float64, len(output(t, s, 2, 1)))
	for seed := range replicates {
		for i, v := range output(t, s, 2, seed+1) {
			values[i] = append(values[i], v)
		}
	}
	return values
}

// checkMoments allows four standard errors of a roughly normal sample.
func checkMoments(t *testing.T, draws []float64, mean, variance float64) {
	t.Helper()
	m, v := stat.MeanVariance(draws, nil)
	if math.Abs(m-mean) > 4*math.Sqrt(variance/replicates) || math.Abs(v/variance-1) > 4*math.Sqrt(2.0/replicates) {
		t.Errorf("mean and variance are %.4g and %.4g; want %.4g and %.4g", m, v, mean, variance)
	}
}

func TestOrnsteinUhlenbeckMoments(t *testing.T) {
	spec := Spec{Initial: table("c: 1; x: 3"), ODE: table("c: 0; x: k*(c - x)"), Diffusion: table("x: 1.5"), Observe: table("x: x")}
	times := []float64{0.25, 0.5, 2}
	x := sample(t, build(t, spec, times...))
	for i, at := range times {
		checkMoments(t, x[i], 1+2*math.Exp(-2*at), 1.5*1.5/4*(1-math.Exp(-4*at)))
	}
	want := math.Exp(-0.5) * math.Sqrt((1-math.Exp(-1))/(1-math.Exp(-2)))
	if got := stat.Correlation(x[0], x[1], nil); math.Abs(got-want) > 4*(1-want*want)/math.Sqrt(replicates) {
		t.Errorf("the correlation is %.3f; want %.3f", got, want)
	}
}

func TestGillespieGivesPoissonLaws(t *testing.T) {
	times := []float64{0.2, 1, 3}
	for name, c := range map[string]struct {
		spec Spec
		mean func(float64) float64
	}{
		"immigration and death": {reacting("0", "-> x @ 10", "x -> @ k*x"), func(t float64) float64 { return 5 * (1 - math.Exp(-2*t)) }},
		"random start":          {reacting("poisson(5)", "0 -> x @ 10", "x -> ∅ @ k*x"), func(float64) float64 { return 5 }},
		"rate that jumps":       {reacting("0", "-> x @ t < 0.7 ? 1 : 9").by(gillespie, 10), func(t float64) float64 { return t + 8*max(0, t-0.7) }},
		"rate that grows":       {reacting("0", "-> x @ 3*t^2"), func(t float64) float64 { return t * t * t }},
	} {
		t.Run(name, func(t *testing.T) {
			for i, draws := range sample(t, build(t, c.spec, times...)) {
				law := distuv.Poisson{Lambda: c.mean(times[i])}
				for n := range 60 {
					below := 0.0
					for _, v := range draws {
						if v <= float64(n) {
							below++
						}
					}
					// Kolmogorov's bound at the level 0.001.
					if want := law.CDF(float64(n)); math.Abs(below/replicates-want) > 1.95/math.Sqrt(replicates) {
						t.Fatalf("at t = %v, P(x <= %d) is %.3f; want %.3f", times[i], n, below/replicates, want)
					}
				}
			}
		})
	}
}

func TestLangevinMoments(t *testing.T) {
	// Molecules arrive in pairs, so the stationary variance is 1.5 times the mean.
	spec := reacting("100", "-> 2 x @ 100", "x -> @ k*x").by(langevin, 0.005)
	checkMoments(t, sample(t, build(t, spec, 2))[0], 100, 150)
}

func TestReactionsNeedTheirReactants(t *testing.T) {
	spec := Spec{Initial: table("x: 6.9; y: 0"), Reactions: []string{"x + x -> y @ x^2"}, Observe: table("x: x; y: y")}
	if got := fmt.Sprint(output(t, build(t, spec, 1000), 2, 1)); got != "[1 3]" {
		t.Errorf("got %s", got)
	}
}
