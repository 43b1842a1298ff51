package simulators

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"abcdb/sampler"
)

// outputOrProblem is a model's output at some times, or why there is none.
func outputOrProblem(t *testing.T, m Model, r Request, theta ...float64) ([]float64, string) {
	s, err := m.NewSimulator(r)
	if err != nil {
		return nil, err.Error()
	}
	result, err := s.Simulate(t.Context(), theta, 1)
	if err != nil || result.Status != sampler.StatusOK {
		return nil, result.Message
	}
	return result.Output, ""
}

func showing(show string, times ...float64) Request {
	return Request{Times: times, Show: strings.Split(show, "; ")}
}

func TestDosesAddUp(t *testing.T) {
	// What is observed at the time of a dose includes it.
	times, want := []float64{0, 3, 13, 30, 36}, make([]float64, 5)
	for i, at := range times {
		for _, dosed := range []float64{1, 13, 25} {
			if dosed <= at {
				want[i] += 5 * math.Exp(-0.1*(at-dosed))
			}
		}
	}
	dose := definitions("A: A + 5")
	for name, events := range map[string][]Event{
		"times":    {{At: []string{"13", "lag", "25"}, Set: dose}},
		"lagged":   {{At: []string{"0", "12", "24", "48"}, Delay: "lag", Set: dose}},
		"repeated": {{When: "(t - 1) % 12 < 1e-6", Set: dose}},
		"delayed":  {{When: "t % 12 < 0.5", Delay: "lag", Set: dose}},
		"each":     {{When: "t >= 1", Set: dose}, {When: "t == 13", Set: dose}, {When: "t > 25", Set: dose}},
	} {
		for solver, tolerance := range map[string]float64{"auto": 1e-5, "stiff": 1e-5, "rk4": 1e-9, "euler": 1e-2} {
			spec := EquationSpec{Solver: solver, Initial: definitions("A: 0"), ODE: definitions("A: -0.1*A"), Events: events}
			got, problem := outputOrProblem(t, Model{Spec: spec, Parameters: []string{"lag"}}, showing("A", times...), 1)
			if !(largestError(got, want) < tolerance) {
				t.Errorf("%s by %s: got %v %s, want %v", name, solver, got, problem, want)
			}
		}
	}
}

func TestEventsOnTheState(t *testing.T) {
	for _, c := range []struct {
		name, initial, ode, show string
		events                   []Event
		at, want                 float64
	}{
		// It lands at 1 with speed 2, and then flies for 1 and for 1/2.
		{"ball", "h: 1; v: 0", "h: v; v: -2", "h", []Event{{When: "h < 0", Set: definitions("v: -v/2")}}, 2.25, 1.0 / 16},
		{"halving", "x: 1; n: 0", "x: -x; n: 0", "n + x", []Event{{When: "x == 0.5", Set: definitions("x: 1; n: n + 1")}}, 10, 14 + math.Exp(14*math.Ln2-10)},
		{"swap", "x: 1; y: 2", "x: 0; y: 0", "10*x + y", []Event{{When: "t > 1", Set: definitions("x: y; y: x")}}, 2, 21},
		{"priority", "x: 1", "x: 0", "x", []Event{
			{When: "t > 1", Priority: "1", Set: definitions("x: x + 1")}, {When: "t > 1", Priority: "2", Set: definitions("x: 10*x")}}, 2, 11},
		{"cascade", "x: 0; y: 0", "x: 0; y: 0", "y", []Event{{When: "x > 0", Set: definitions("y: t")}, {At: []string{"1.5"}, Set: definitions("x: 1")}}, 2, 1.5},
		{"history", "x: 0; y: 0", "x: 0; y: delay(x, 1)", "y", []Event{{At: []string{"1"}, Set: definitions("x: 3")}}, 4, 6},
		{"brief", "x: 0; n: 0", "x: 1; n: 0", "n", []Event{{When: "x > 40 && x < 40.00001", Set: definitions("n: n + 1")}}, 100, 1},
		{"wave", "n: 0", "n: 0", "n", []Event{{When: "sin(t) > 0.9", Set: definitions("n: n + 1")}}, 600 * math.Pi, 300},
		{"set pulse", "x: 0; from: 1e9", "x: from < t && t < from + 1e-3 ? 1e3 : 0; from: 0", "x", []Event{{At: []string{"1"}, Set: definitions("from: 567")}}, 1000, 1},
		{"set alarm", "n: 0; next: 0", "n: 0; next: 0", "n", []Event{{When: "t >= next", Set: definitions("n: n + 1; next: 2*next + 1")}}, 1023, 11},
		{"late pulse", "x: 0", "x: exp(-(t - 700)^2/4)", "x", []Event{{At: []string{"1"}, Set: definitions("x: 0")}}, 1000, 2 * math.SqrtPi},
	} {
		spec := EquationSpec{Initial: definitions(c.initial), ODE: definitions(c.ode), Events: c.events, T0: new(0.0)}
		if got, problem := outputOrProblem(t, Model{Spec: spec}, showing(c.show, c.at)); !(largestError(got, []float64{c.want}) < 1e-5) {
			t.Errorf("%s: got %v %s, want %v", c.name, got, problem, c.want)
		}
	}
}

// Arrivals at rate 10 are cleared at time 1, and at time 2 once more, by a delay.
// The tenth arrival is noted at once, and its time has a gamma distribution.
func TestEventsAmongRandomReactions(t *testing.T) {
	if testing.Short() {
		t.Skip("long, and nothing in it is concurrent")
	}
	const runs = 2000
	for _, solver := range []string{"gillespie", "langevin"} {
		s, err := Model{Spec: EquationSpec{
			Solver: solver, Step: 0.01, Initial: definitions("x: 0; all: 0; tenth: 0"), Reactions: []string{"-> x + all @ 10", "-> tenth @ 0"},
			Events: []Event{
				{At: []string{"1"}, Set: definitions("x: 0")}, {When: "t >= 1", Delay: "1", Set: definitions("x: 100")},
				{When: "all >= 10 && tenth == 0", Set: definitions("tenth: 1e6*t")},
			},
		}}.NewSimulator(showing("x; tenth/1e6", 0, 5))
		if err != nil {
			t.Fatal(err)
		}
		var xs, tenths []float64
		for seed := range int32(runs) {
			r, _ := s.Simulate(t.Context(), nil, seed)
			if r.Status != sampler.StatusOK {
				t.Fatal(r.Message)
			}
			xs, tenths = append(xs, r.Output[2]), append(tenths, r.Output[3])
		}
		x, tenth := stat.Mean(xs, nil), stat.Mean(tenths, nil)
		if math.Abs(x-130) > 4*math.Sqrt(30.0/runs) || solver == "gillespie" && math.Abs(tenth-1) > 4*math.Sqrt(0.1/runs) {
			t.Errorf("%s: the means are %v and %v, not 130 and 1", solver, x, tenth)
		}
	}
}

func TestEventsThatCannotWork(t *testing.T) {
	set := definitions("x: 0")
	for want, events := range map[string][]Event{
		"event 1 changes nothing":                     {{When: "t > 1"}},
		"event 2 needs either a condition":            {{When: "t > 1", Set: set}, {Set: set}},
		"event 1: set.k: only a state can be set":     {{When: "t > 1", Set: definitions("k: 1")}},
		`event 1: when, column 1: unknown name "y"`:   {{When: "y > 1", Set: set}},
		"event 1: at, column 1: x varies":             {{At: []string{"x"}, Set: set}},
		"happens at t = -1, but the model starts at":  {{At: []string{"-1"}, Set: set}},
		"delay of model.events, event 1 is -1":        {{When: "t > 1", Delay: "-1", Set: set}},
		"event 1 assigns the value NaN at t = 1":      {{When: "t >= 1", Set: definitions("x: log(-1)")}},
		"trigger of model.events, event 1 is undefin": {{When: "log(1 - t) > 5", Set: set}},
		"events fire without end: at t = 0":           {{When: "x > 0", Set: definitions("x: -1")}, {When: "x < 0", Set: definitions("x: 1")}},
		"has events that fire without end":            {{When: "x > 1.0001", Set: definitions("x: 1")}},
	} {
		spec := EquationSpec{Initial: definitions("x: 1"), ODE: definitions("x: 1"), Events: events, MaxSteps: 2000}
		if _, problem := outputOrProblem(t, Model{Spec: spec, Parameters: []string{"k"}}, showing("x", 0, 2), 1); !strings.Contains(problem, want) {
			t.Errorf("got %q, want %s", problem, want)
		}
	}
}
