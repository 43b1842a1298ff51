package equations

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"abcdb/sampler"
	"abcdb/simulators/description"
)

func TestMistakesNameTheirKey(t *testing.T) {
	decay := scalar("1", "-k*x")
	for want, spec := range map[string]Spec{
		`model.ode.x, column 4: unknown name "X"; did you mean "x"?`:                            scalar("1", "-k*X"),
		"model.initial.x, column 3: syntax error":                                               scalar("1+", "x"),
		"model.initial.x, column 3: the initial value of x depends on itself":                   scalar("2*x", "x"),
		"model.ode.y: the state y has no initial value; add model.initial.y":                    decay.with(func(s *Spec) { s.ODE = table("x: 1; y: 1") }),
		"or did you mean it by model.initial.X?":                                                decay.with(func(s *Spec) { s.Initial = table("X: 1") }),
		`model.initial.z: unknown state "z"`:                                                    decay.with(func(s *Spec) { s.Initial = table("x: 1; z: 1") }),
		"model.initial.x is given twice":                                                        decay.with(func(s *Spec) { s.Initial = table("x: 1; x: 1") }),
		`model.diffusion.xx: unknown state "xx"; did you mean "x"?`:                             decay.with(func(s *Spec) { s.Diffusion = table("xx: 1") }),
		`the data column "x" has no observation model; add model.observe.x`:                     decay.with(func(s *Spec) { s.Observe = nil }),
		`model.observe."y z": unknown data column "y z"`:                                        decay.with(func(s *Spec) { s.Observe = table("x: x; y z: x") }),
		"model.observe.X is a second observation model":                                         decay.with(func(s *Spec) { s.Observe = table("x: x; X: x") }),
		"model.observe.X, column 1: delay works only in":                                        decay.with(func(s *Spec) { s.Observe = table("X: delay(x, 1)") }),
		"model.ode.t: t cannot be a state, because it is already the time":                      decay.with(func(s *Spec) { s.ODE = table("t: 1") }),
		`model.ode.a-b: equations cannot use the name "a-b"`:                                    decay.with(func(s *Spec) { s.ODE = table("a-b: 1") }),
		"the model has no equations":                                                            {},
		"model.reactions replaces model.ode":                                                    decay.with(func(s *Spec) { s.Reactions = []string{"-> x @ 1"} }),
		`model.solver: unknown solver "eular"; did you mean "euler"?`:                           decay.by("eular", 0),
		`model.solver: "rk4" cannot solve a delay equation; use rk45 or auto or stiff or euler`: scalar("1", "delay(x, 1)").by(rk4, 0),
		`"rk45" cannot solve a stochastic`:                                                      decay.by(rk45, 0).with(func(s *Spec) { s.Diffusion = table("x: 1") }),
		"model.step is -1":                                                                      decay.by(euler, -1),
		"model.step is NaN":                                                                     decay.by(euler, math.NaN()),
		"more than the limit of 10000000 steps (model.max_steps)":                               decay.by(euler, 1e-300),
		"model.rtol is 1e-20":                                                                   decay.with(func(s *Spec) { s.RTol = 1e-20 }),
		`model.reactions, reaction 2, column 12: unknown name "kk"`:                             reacting("1", "-> x @ 1", "x -> ∅ @ x*kk"),
		`reaction 1, column 6: the state X has no initial value`:                                reacting("1", "x -> X @ x"),
		`reaction 1, column 1: "->" is missing`:                                                 reacting("1", "x => @ x"),
		`reaction 1, column 5: "@" and the rate are missing`:                                    reacting("1", "x ->"),
		"column 3: a reaction runs one way":                                                     reacting("1", "x <-> 2 x @ x"),
		`column 6: expected a species`:                                                          reacting("1", "x -> 1.5 x @ x"),
		`column 5: expected a species`:                                                          reacting("1", "x + -> @ x"),
		"column 4: the number of x must lie between":                                            reacting("1", "-> 99999999999999999999 x @ 1"),
		"the reaction has no species":                                                           reacting("1", "-> @ 1"),
		`column 8: the rate names no species`:                                                   reacting("1", "x -> @ k"),
	} {
		if _, err := simulator(spec, []string{"x"}, 0, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %s", err, want)
		}
	}
}

func TestColumnsMatchWithoutRegardToCaseOrSpaces(t *testing.T) {
	spec := scalar("1", "0").with(func(s *Spec) { s.Observe = table("R: 1; r: 2; new_cases: 3; deaths: 4") })
	s, err := simulator(spec, []string{" Deaths", "New Cases", "r", "R"}, 0)
	if err != nil {
		t.Fatal(err)
	}
	if got := output(t, s, 0, 1); !slices.Equal(got, []float64{4, 3, 2, 1}) {
		t.Errorf("got %v", got)
	}
}

func TestFailedSimulationsGiveTheirReason(t *testing.T) {
	observing := func(text string) Spec { return scalar("1", "-1").with(func(s *Spec) { s.Observe = table(text) }) }
	for _, c := range []struct {
		spec Spec
		want string
	}{
		{scalar("1", "x^2").by(rk45, 0), "blew up, or is too stiff to follow, at t = 1,"},
		{scalar("1", "x^2"), "blew up, or changes too fast to follow, at t = 1,"},
		{scalar("1", "x^2").by(stiff, 0), "blew up"},
		{scalar("1", "1/(1.5 - t)").by(stiff, 0), "blew up"},
		{scalar("1", "1000*x").by(stiff, 0), "blew up"},
		{scalar("1", "sqrt(1 - t)").by(stiff, 0), "undefined: the rate of change of x is NaN at t = 1,"},
		{scalar("1", "1e9*cos(1e9*t)"), "the system changes too fast for the limit of"},
		{scalar("1", "1000*x"), "blew up"},
		{scalar("1", "1/(1.5 - t)"), "blew up"},
		{scalar("1", "x^2").by(euler, 0), "blew up: x is +Inf"},
		{scalar("1", "x^2").by(rk4, 0), "blew up"},
		{scalar("1", "-1e9*(x - cos(t))").by(rk45, 0), "too stiff, or changes too fast, for the limit of"},
		{scalar("1", "sqrt(1 - t)"), "undefined: the rate of change of x is NaN at t = 1,"},
		{scalar("1", "delay(x, -k)"), "delay(x, -2): the delay must not be negative"},
		{scalar("1", "delay(x, -k)").by(euler, 0), "the delay must not be negative"},
		{scalar("log(-k)", "0"), "model.initial.x: the value is NaN"},
		{observing("y: poisson(x)"), "model.observe.y at t = 3: poisson(-2): the mean must be"},
		{observing("y: 1/(t - 3)"), "model.observe.y at t = 3: the value is +Inf"},
		{reacting("10", "x -> 2 x @ x^2").with(func(s *Spec) { s.MaxSteps = 5000 }), "exploded, or reacts too often for the limit of 5000 events"},
		{reacting("10", "x -> 2 x @ x^2").by(langevin, 0), "blew up"},
		{reacting("10", "x -> @ 5 - x"), `the rate of the reaction "x ->" is -5`},
		{reacting("-k", "-> x @ 1"), "the initial amount of x is -2"},
	} {
		r, err := build(t, c.spec, 0, 3).Simulate(t.Context(), []float64{2}, 1)
		if err != nil || r.Status != sampler.StatusError || !strings.Contains(r.Message, c.want) {
			t.Errorf("%v: got %v, %v, %q; want %s", c.spec, err, r.Status, r.Message, c.want)
		}
	}
}

func TestLongSolvesNoticeTheContext(t *testing.T) {
	for _, spec := range []Spec{scalar("1", "1e12*cos(1e12*t)"), scalar("1", "-x").by(euler, 1e-9), reacting("1", "-> x @ 1e12")} {
		spec.MaxSteps = math.MaxInt32
		ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
		if _, err := build(t, spec, 2).Simulate(ctx, []float64{2}, 1); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%v: got %v", spec, err)
		}
		cancel()
	}
}

// everySolver has a noisy model for each solver. They fail when k is negative.
func everySolver() map[string]Spec {
	noisy := func(s *Spec) {
		s.Observe = table("y: normal(x, 1) + lognormal(0, 1) + poisson(20*k) + binomial(100, 0.3) + negbinomial(5, 2)")
	}
	return map[string]Spec{
		"ode":       scalar("1", "-sqrt(k)*x").with(noisy),
		"stiff":     scalar("1", "-1e6*sqrt(k)*(x - cos(t))").with(noisy),
		"rk4":       scalar("1", "-sqrt(k)*x").by(rk4, 0).with(noisy),
		"dde":       scalar("1", "-delay(x, k/10)").with(noisy),
		"sde":       scalar("1", "-delay(x, k/10)").with(func(s *Spec) { s.Diffusion = table("x: 0.5") }),
		"gillespie": reacting("50", "-> x @ 100*k", "x -> @ x"),
		"langevin":  reacting("50", "-> x @ 100*sqrt(k)", "x -> @ x").by(langevin, 0),
	}
}

func TestResultsDependOnlyOnThetaAndSeed(t *testing.T) {
	for name, spec := range everySolver() {
		var want [8][]float64
		for i := range want {
			want[i] = output(t, build(t, spec, 1, 2), float64(i+1), i+1)
		}
		shared := build(t, spec, 1, 2)
		var callers sync.WaitGroup
		for range 4 {
			callers.Go(func() {
				for i := range want {
					failed, _ := shared.Simulate(t.Context(), []float64{-1}, 1)
					r, _ := shared.Simulate(t.Context(), []float64{float64(i + 1)}, int32(i+1))
					if failed.Status == sampler.StatusOK || !slices.Equal(r.Output, want[i]) {
						t.Errorf("%s: got %v after %v; want %v after a failure", name, r, failed, want[i])
					}
				}
			})
		}
		callers.Wait()
	}
}

// A stored seed must give the same output in every release.
func TestStoredSeedsKeepTheirOutput(t *testing.T) {
	pinned := map[string]float64{
		"stiff": 68.9599010190, "ode": 69.4351530041, "rk4": 69.4351529592, "dde": 69.4540591597,
		"sde": 0.1533635812, "gillespie": 170, "langevin": 132.7388912089,
	}
	for name, spec := range everySolver() {
		// Processors differ in the last digits.
		if got := output(t, build(t, spec, 1, 2), 2, 12345)[1]; math.Abs(got-pinned[name]) > 1e-8 {
			t.Errorf("%s: got %.10f, want %.10f", name, got, pinned[name])
		}
	}
}

func TestSimulationsAllocateOnlyTheirOutput(t *testing.T) {
	for name, spec := range everySolver() {
		s, theta, ctx := build(t, spec, 1, 2), []float64{2}, t.Context()
		// The pool may drop its scratch at any time, so take the best of several.
		least := math.Inf(1)
		for range 20 {
			least = min(least, testing.AllocsPerRun(1, func() { _, _ = s.Simulate(ctx, theta, 1) }))
		}
		if least != 1 {
			t.Errorf("%s: %v allocations", name, least)
		}
	}
}

func FuzzReaction(f *testing.F) {
	for _, text := range []string{"S + I -> 2 I @ k * S * I", "I -> @ k * I", "∅->3*β@1", "2X -> 0 @ X > 1 ? t : 0", "A <-> B", "@->", "+ -> + @"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		spec := Spec{Reactions: []string{text}, Observe: table("y: 1"), MaxSteps: 100}
		if n, err := parseReactions(spec.Reactions); err == nil {
			for _, name := range n.species {
				spec.Initial = append(spec.Initial, description.Definition{Name: name, Expression: "5"})
			}
		}
		s, err := simulator(spec, []string{"y"}, 0, 1)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "model.reactions, reaction 1, column ") {
				t.Errorf("no place in %v", err)
			}
			return
		}
		if r, err := s.Simulate(t.Context(), []float64{2}, 1); err != nil || r.Status != sampler.StatusOK && r.Message == "" {
			t.Errorf("got %v, %v", r, err)
		}
	})
}
