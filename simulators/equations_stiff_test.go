package simulators

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
)

// A stiffProblem has a twin of the same name in testdata/stiff.c.
type stiffProblem struct {
	name           string
	initial, times []float64
	// rates are those of y1, y2 and so on.
	rates []string
}

var stiffProblems = []stiffProblem{
	{"robertson", []float64{1, 0, 0}, []float64{0.4, 4, 40, 400, 4e3, 4e4, 4e5, 4e6, 4e7, 4e8, 4e9, 4e10},
		[]string{"-0.04*y1 + 1e4*y2*y3", "0.04*y1 - 1e4*y2*y3 - 3e7*y2^2", "3e7*y2^2"}},
	{"hires", []float64{1, 0, 0, 0, 0, 0, 0, 0.0057}, []float64{1, 2, 5, 10, 20, 50, 100, 200, 321.8122}, []string{
		"-1.71*y1 + 0.43*y2 + 8.32*y3 + 0.0007", "1.71*y1 - 8.75*y2", "-10.03*y3 + 0.43*y4 + 0.035*y5",
		"8.32*y2 + 1.71*y3 - 1.12*y4", "-1.745*y5 + 0.43*y6 + 0.43*y7", "-280*y6*y8 + 0.69*y4 + 1.71*y5 - 0.43*y6 + 0.69*y7",
		"280*y6*y8 - 1.81*y7", "-280*y6*y8 + 1.81*y7"}},
	{"vanderpol", []float64{2, 0}, []float64{300, 600, 900, 1200, 1500, 1800, 2100, 2700, 3000},
		[]string{"y2", "1000*(1 - y1^2)*y2 - y1"}},
}

func (p stiffProblem) simulator(t testing.TB, solver string, rtol float64) sampler.Simulator {
	t.Helper()
	spec := EquationSpec{Solver: solver, RTol: rtol, ATol: rtol * 1e-4, T0: new(0.0)}
	for i, rate := range p.rates {
		name := fmt.Sprint("y", i+1)
		spec.ODE = append(spec.ODE, Definition{Name: name, Expression: rate})
		spec.Initial = append(spec.Initial, Definition{Name: name, Expression: fmt.Sprint(p.initial[i])})
		spec.Observe = append(spec.Observe, Definition{Name: name, Expression: name})
	}
	return observedAt(t, spec, nil, p.times)
}

// observedAt compiles a model whose data have a column for each of its Observe.
func observedAt(t testing.TB, spec EquationSpec, parameters []string, times []float64) sampler.Simulator {
	t.Helper()
	data := Observed{Times: times, Values: make([]float64, len(times)*len(spec.Observe))}
	for _, d := range spec.Observe {
		data.Columns = append(data.Columns, d.Name)
	}
	s, err := NewEquations(spec, parameters, data)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func solution(t testing.TB, s sampler.Simulator, theta ...float64) []float64 {
	r, err := s.Simulate(t.Context(), theta, 1)
	if err != nil || r.Status != sampler.StatusOK {
		t.Fatalf("the simulation failed: %v %s", err, r.Message)
	}
	return r.Output
}

// deSolve runs testdata/lsoda.R on the models of testdata/stiff.c.
type deSolve struct{ rscript, library string }

func newDeSolve(t testing.TB) deSolve {
	d := deSolve{testenv.Rscript(t, "deSolve"), filepath.Join(t.TempDir(), "stiff.so")}
	if out, err := exec.Command(testenv.Program(t, "gcc"), "-O2", "-shared", "-fPIC", "-o", d.library, "testdata/stiff.c", "-lm").CombinedOutput(); err != nil {
		t.Fatalf("gcc: %v\n%s", err, out)
	}
	return d
}

func (d deSolve) run(t testing.TB, p stiffProblem, more ...string) []float64 {
	t.Helper()
	list := func(values []float64) string {
		return strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", ",")
	}
	command := exec.Command(d.rscript, append([]string{"testdata/lsoda.R", d.library, p.name, list(p.initial), list(p.times)}, more...)...)
	command.Stderr = os.Stderr
	out, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	var values []float64
	for _, field := range strings.Fields(string(out)) {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatalf("R printed %s", out)
		}
		values = append(values, v)
	}
	return values
}

// largestError is relative, but for values below 1e-4, as in lsoda.R.
func largestError(got, want []float64) float64 {
	if len(got) != len(want) {
		return math.Inf(1)
	}
	largest := 0.0
	for i, w := range want {
		largest = max(largest, math.Abs(got[i]-w)/(1e-4+math.Abs(w)))
	}
	return largest
}

func TestStiffSolversAgreeWithDeSolve(t *testing.T) {
	if testing.Short() {
		t.Skip("starts R")
	}
	d := newDeSolve(t)
	for _, p := range stiffProblems {
		want := d.run(t, p)
		for _, solver := range []string{"stiff", ""} {
			for _, rtol := range []float64{1e-6, 1e-9} {
				if e := largestError(solution(t, p.simulator(t, solver, rtol)), want); !(e < 30*rtol) {
					t.Errorf("%s by %q at rtol %g is off by %g", p.name, solver, rtol, e)
				}
			}
		}
	}
}

// A fast state that follows a slow one is right at the end of any step, however
// long. What is observed lies between the steps.
func TestStiffSolversInterpolateAForcedState(t *testing.T) {
	var times, want []float64
	for i := range 40 {
		at := 0.37 * float64(i+1)
		times, want = append(times, at), append(want, 2+math.Sin(at))
	}
	for _, solver := range []string{"stiff", "auto"} {
		s := observedAt(t, EquationSpec{
			Solver: solver, Step: 100, T0: new(0.0), Initial: definitions("x: 2"), Observe: definitions("x: x"),
			ODE: definitions("x: -1e8*(x - 2 - sin(t)) + cos(t)"),
		}, nil, times)
		if e := largestError(solution(t, s), want); !(e < 5e-6) {
			t.Errorf("%s is off by %g", solver, e)
		}
	}
}

func TestStiffSolverLeavesAPointWithoutASlope(t *testing.T) {
	s := observedAt(t, EquationSpec{
		Solver: "stiff", T0: new(0.0), Initial: definitions("x: 0; y: 0"), ODE: definitions("x: 1; y: sqrt(x)"), Observe: definitions("y: y"),
	}, nil, []float64{9})
	if e := largestError(solution(t, s), []float64{18}); !(e < 1e-5) {
		t.Errorf("off by %g", e)
	}
}

func TestAutoKeepsTheNumbersOfWhatIsNotStiff(t *testing.T) {
	if testing.Short() {
		t.Skip("long, and nothing in it is concurrent")
	}
	for _, c := range []struct {
		initial, ode string
		end          float64
	}{
		{"S: 762; I: 1", "S: -5*a*S*I/763; I: 5*a*S*I/763 - 2*b*I", 160},
		{"S: 30; I: 4", "S: 3*a*S - 0.1*b*S*I; I: 0.03*S*I - I", 500},
		{"S: 1; I: 0", "S: I; I: -100*a*S - 0.01*b*I", 100},
		{"S: 2; I: 0", "S: I; I: 3*a*(1 - S^2)*I - S + b*sin(t)", 300},
		{"S: 1; I: 0", "S: t % 7 < 1 ? 10*a : -b*S; I: S - I", 700},
	} {
		spec := EquationSpec{Initial: definitions(c.initial), ODE: definitions(c.ode), Observe: definitions("S: S; I: I")}
		parameters, times := []string{"a", "b"}, []float64{0, c.end / 3, c.end}
		auto := observedAt(t, spec, parameters, times)
		spec.Solver = "rk45"
		rk45, random := observedAt(t, spec, parameters, times), rand.New(rand.NewPCG(1, 2))
		for range 20 {
			a, b := random.Float64(), random.Float64()
			if got, want := solution(t, auto, a, b), solution(t, rk45, a, b); !slices.Equal(got, want) {
				t.Errorf("%s at %v, %v: got %v, want %v", c.ode, a, b, got, want)
			}
		}
	}
}

// definitions reads "x: 1; y: 2".
func definitions(text string) []Definition {
	var list []Definition
	for entry := range strings.SplitSeq(text, "; ") {
		name, expression, _ := strings.Cut(entry, ": ")
		list = append(list, Definition{Name: name, Expression: expression})
	}
	return list
}

// A fast x follows the delayed y, so that y' = -delay(y, 1), which is a
// polynomial between whole times. So does z, whose delay is none.
func TestStiffSolversLookBack(t *testing.T) {
	for _, solver := range []string{"stiff", "auto"} {
		s := observedAt(t, EquationSpec{
			Solver: solver, T0: new(0.0), MaxSteps: 2000, Initial: definitions("x: 1; y: 1; z: 1"), Observe: definitions("z: z"),
			ODE: definitions("x: 1e9*(delay(y, 1) - x); y: -x; z: 1e9*(y - delay(z, 0))"),
		}, nil, []float64{0.5, 2, 3, 4})
		if e := largestError(solution(t, s), []float64{0.5, -0.5, -1.0 / 6, 5.0 / 24}); !(e < 1e-5) {
			t.Errorf("%q is off by %g", solver, e)
		}
	}
}

func TestAStateThatHasDiedAwaySpoilsNoPower(t *testing.T) {
	s := observedAt(t, EquationSpec{
		T0: new(0.0), Initial: definitions("x: 1; y: 0"), ODE: definitions("x: -1e4*x - sqrt(x); y: 1/(1 + x^1.5)"), Observe: definitions("x: x; y: y"),
	}, nil, []float64{100})
	if e := largestError(solution(t, s), []float64{0, 100}); !(e < 1e-6) {
		t.Errorf("off by %g", e)
	}
}

func TestATransientMayBeFasterThanTheClock(t *testing.T) {
	s := observedAt(t, EquationSpec{
		T0: new(0.0), Initial: definitions("x: 1; y: 0"), ODE: definitions("x: -1e16*(t > 24)*x; y: 1e16*(t > 24)*x - (t > 24)*y"), Observe: definitions("y: y"),
	}, nil, []float64{25})
	if e := largestError(solution(t, s), []float64{1 / math.E}); !(e < 1e-5) {
		t.Errorf("off by %g", e)
	}
}
