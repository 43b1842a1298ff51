package simulators

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/sampler"
)

// oneState is x' = drift from x = dose = 10 at time 0, with the parameters k and
// other, observed in the column y.
func oneState(drift, observe string, times []float64, values ...float64) Model {
	return Model{
		Spec:       EquationSpec{Initial: definitions("x: dose"), ODE: definitions("x: " + drift), Observe: definitions("y: " + observe), T0: new(0.0)},
		Parameters: []string{"k", "other"}, Constants: []Constant{{Name: "dose", Value: 10}},
		Data: Observed{Times: times, Columns: []string{"y"}, Values: values},
	}
}

func (m Model) with(change func(*Model)) Model {
	change(&m)
	return m
}

func (m Model) withSpec(change func(*EquationSpec)) Model {
	spec := m.Spec.(EquationSpec)
	change(&spec)
	m.Spec = spec
	return m
}

// try simulates once with the seed 1, which must succeed.
func try(t *testing.T, m Model, r Request, theta ...float64) sampler.Result {
	t.Helper()
	s, err := m.NewSimulator(r)
	if err != nil {
		t.Fatal(err)
	}
	if e, ok := s.(*External); ok {
		defer e.Close()
	}
	result, err := s.Simulate(t.Context(), theta, 1)
	if err != nil || result.Status != sampler.StatusOK {
		t.Fatalf("got %+v, %v", result, err)
	}
	return result
}

func wantNear(t *testing.T, got []float64, want ...float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-5) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLikelihoodOfEquations(t *testing.T) {
	m := oneState("-k * x", "lognormal(log(x), other)", []float64{1, 2, 3}, 7, math.NaN(), 4)
	got, plain := try(t, m, Request{Likelihood: true}, 0.3, 0.2), try(t, m, Request{}, 0.3, 0.2)
	density := func(y []float64) float64 {
		at := func(t float64) distuv.LogNormal { return distuv.LogNormal{Mu: math.Log(10) - 0.3*t, Sigma: 0.2} }
		return at(1).LogProb(y[0]) + at(3).LogProb(y[2])
	}
	wantNear(t, []float64{got.LogLikelihood, got.Replica}, density(m.Data.Values), density(got.Output))
	if !got.HasLogLikelihood || plain.HasLogLikelihood || !slices.Equal(got.Output, plain.Output) {
		t.Errorf("got %+v with the likelihood, and %+v without", got, plain)
	}
	if got := try(t, oneState("0", "poisson(x - 10)", []float64{1}, 3), Request{Likelihood: true}, 0, 0); !math.IsInf(got.LogLikelihood, -1) {
		t.Errorf("a count of 3 with the mean 0 has the log likelihood %v", got.LogLikelihood)
	}
}

func TestLikelihoodOfTheBuiltinODE(t *testing.T) {
	m := Model{
		Spec: BuiltinSpec{Name: "ode"}, Parameters: []string{"theta2", "theta1"},
		Data: Observed{Times: []float64{0, 2}, Columns: []string{"x2", "x1"}, Values: []float64{-9, 6, 3, math.NaN()}},
	}
	got, mean := try(t, m, Request{Likelihood: true}, 1, 2), try(t, m, Request{Noiseless: true}, 1, 2).Output
	wantNear(t, mean[:2], -10, 7)
	wantNear(t, []float64{got.LogLikelihood},
		distuv.Normal{Mu: -10, Sigma: 3}.LogProb(-9)+distuv.Normal{Mu: 7, Sigma: 1}.LogProb(6)+distuv.Normal{Mu: mean[2], Sigma: 3}.LogProb(3))
	if plain := try(t, m, Request{}, 1, 2); !slices.Equal(got.Output, plain.Output) {
		t.Errorf("a seed gives %v with the likelihood, and %v without", got.Output, plain.Output)
	}
}

// The state dies away and the count levels off, so the solver turns some signs.
func TestRoundingLeavesNoHoleInTheLikelihood(t *testing.T) {
	times := floats.Span(make([]float64, 60), 1, 60)
	ones := slices.Repeat([]float64{1}, len(times))
	for _, m := range []Model{
		oneState("-k * x", "poisson(x)", times, ones...),
		oneState("-k * x", "lognormal(log(x), 1)", times, ones...),
		oneState("k * (1e6 - x)", "negbinomial(change(x), 2)", times, ones...),
		oneState("k * (1 - x)", "poisson(-1e4 * change(x))", times, ones...),
	} {
		for k := 1.0; k < 5; k += 0.37 {
			if got := try(t, m, Request{Likelihood: true}, k, 0).LogLikelihood; math.IsInf(got, 0) {
				t.Fatalf("%v at k = %v: got %v", m.Spec, k, got)
			}
		}
	}
}

func TestAGapInTheDataFailsNothing(t *testing.T) {
	m := oneState("-k", "poisson(x)", []float64{1, 20}, 9, math.NaN())
	wantNear(t, []float64{try(t, m, Request{Likelihood: true}, 1, 0).LogLikelihood}, distuv.Poisson{Lambda: 9}.LogProb(9))
}

func twoDoses() Model {
	m := oneState("-k * x", "normal(x, 1)", []float64{2, 1, 1, 3}, 1, 2, 3, 4)
	m.Data.Conditions = []string{"high dose", "low", "high dose", "own"}
	m.Constants = append(m.Constants, Constant{Name: "times", Value: 1})
	m.Conditions = []Condition{{Name: "High_dose", Overrides: definitions("dose: times * dose; times: 5")}, {Name: "own", Overrides: definitions("x: other; k: 0")}}
	return m
}

func TestConditions(t *testing.T) {
	m := twoDoses()
	mean := try(t, m, Request{Noiseless: true}, 1, 7).Output
	wantNear(t, mean, 50*math.Exp(-2), 10*math.Exp(-1), 50*math.Exp(-1), 7)
	want := 0.0
	for i, y := range m.Data.Values {
		want += distuv.Normal{Mu: mean[i], Sigma: 1}.LogProb(y)
	}
	wantNear(t, []float64{try(t, m, Request{Likelihood: true}, 1, 7).LogLikelihood}, want)

	r := Request{Times: []float64{0, 5}, Show: []string{"x / dose"}}
	wantNear(t, try(t, m, r, 1, 7).Output, 1, math.Exp(-5), 1, math.Exp(-5), 0.7, 0.7)
	if layout := m.Layout(r); len(layout.Values) != 6 || layout.Conditions[2] != "low" || layout.Times[3] != 5 || layout.Columns[0] != "x / dose" {
		t.Errorf("got the layout %+v", layout)
	}
}

func TestConditionsOfABuiltinModel(t *testing.T) {
	m := Model{
		Spec: BuiltinSpec{Name: "blowfly"}, Parameters: []string{"nu", "P", "tau", "large"}, Constants: []Constant{{Name: "x0", Value: 5}},
		Data:       Observed{Times: []float64{0, 0}, Conditions: []string{"a", "b"}, Columns: []string{"count"}, Values: []float64{4, 90}},
		Conditions: []Condition{{Name: "b", Overrides: definitions("x0: large")}}, Noise: definitions("count: poisson(2 * value)"),
	}
	wantNear(t, []float64{try(t, m, Request{Likelihood: true}, 1, 1, 1, 50).LogLikelihood}, distuv.Poisson{Lambda: 10}.LogProb(4)+distuv.Poisson{Lambda: 100}.LogProb(90))
	wantNear(t, try(t, m, Request{Show: []string{"count + 1"}}, 1, 1, 1, 50).Output, 6, 51)
}

func TestCovariates(t *testing.T) {
	m := oneState("air_heat", "x + 1000 * air_heat", []float64{1, 3, 3}, 0, 0, 0)
	m.Data.Covariates = []Covariate{{Name: "air heat", Values: []float64{2, 3, 5}}}
	// The dynamics see 2 up to time 1, then the line to 4, the mean at time 3.
	wantNear(t, try(t, m, Request{}, 0, 0).Output, 2012, 3018, 5018)
	wantNear(t, try(t, m, Request{Times: []float64{0.5, 2, 5}}, 0, 0).Output, 2011, 3014.5, 4026)
}

func TestOtherTimesKeepTheStartAndTheInterval(t *testing.T) {
	m := oneState("k", "change(x) + normal(0, 1)", []float64{4, 5}, 0, 0).withSpec(func(s *EquationSpec) { s.T0 = nil })
	wantNear(t, try(t, m, Request{Times: []float64{10, 12}, Show: []string{"x"}}, 3, 0).Output, 28, 34)
	wantNear(t, try(t, m, Request{Times: []float64{10, 12}, Noiseless: true}, 3, 0).Output, 6, 6)
}

func TestRefusalsNameTheEntry(t *testing.T) {
	observing := func(text string, y float64) Model {
		m := oneState("-k * x", text, []float64{1, 2}, 1, y)
		m.Data.Lines = []int{6, 8}
		return m
	}
	overriding := func(name, text string) Model {
		return twoDoses().with(func(m *Model) { m.Conditions = []Condition{{Name: name, Overrides: definitions(text)}} })
	}
	fine := observing("poisson(x)", 1)
	for want, m := range map[string]Model{
		"model.observe.y gives no noise":                      observing("x", 1),
		"model.observe.y is not just one noise":               observing("x + normal(0, 1)", 1),
		"model.observe.y is not just one":                     observing("normal(poisson(x), 1)", 1),
		"y: poisson cannot give the value 2.5 in line 8":      observing("poisson(x)", 2.5),
		"lognormal cannot give the value 0 in line 8":         observing("lognormal(log(x), 1)", 0),
		"value 11 in line 8 of the observed file: its n is o": observing("binomial(dose, k)", 11),
		"model.diffusion makes":                               fine.withSpec(func(s *EquationSpec) { s.Diffusion = definitions("x: 1") }),
		"model.initial.x draws":                               fine.withSpec(func(s *EquationSpec) { s.Initial = definitions("x: poisson(3)") }),
		"model.reactions happen at random":                    fine.withSpec(func(s *EquationSpec) { s.ODE, s.Reactions = nil, []string{"x -> @ x"} }),
		`model.builtin: the model "toy" is random`:            fine.with(func(m *Model) { m.Spec, m.Parameters = BuiltinSpec{Name: "toy"}, []string{"theta"} }),
		"model.noise is for commands":                         fine.with(func(m *Model) { m.Noise = definitions("y: value") }),
		"model.constants.k: k cannot be a constant":           fine.with(func(m *Model) { m.Constants = []Constant{{Name: "k"}} }),
		"model.covariates: w has no value in line 8":          fine.with(func(m *Model) { m.Data.Covariates = []Covariate{{Name: "w", Values: []float64{1, math.NaN()}}} }),
		`conditions.lo: no row of the data has it`:            overriding("lo", "dose: 1"),
		`conditions.low.dos: unknown constant or state "dos"`: overriding("low", "dos: 1"),
		"conditions.low.dose, column 1: x varies":             overriding("low", "dose: x"),
		"times and dose depend on each other":                 overriding("low", "dose: times; times: dose"),
	} {
		if _, err := m.NewSimulator(Request{Likelihood: true}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %s", err, want)
		}
	}
	if _, err := fine.NewSimulator(Request{Times: []float64{-1}}); err == nil || !strings.Contains(err.Error(), "before the model starts at 0") {
		t.Errorf("a time before the start gave %v", err)
	}
}

func TestDerivedQuantitiesAndConstraints(t *testing.T) {
	m := oneState("-k * x", "x", []float64{1}, 1)
	m.Derived, m.Constraints = definitions("twice: 2 * ratio; ratio: dose * k / other"), []string{"k < other", "log(ratio) > 0"}
	q, err1 := m.NewQuantities()
	c, err2 := m.NewConstraint()
	if err1 != nil || err2 != nil {
		t.Fatal(err1, err2)
	}
	wantNear(t, q.At([]float64{1, 4}), 5, 2.5)
	if !c.Allows([]float64{1, 4}) || c.Allows([]float64{4, 1}) || c.Allows([]float64{1, 20}) || c.Allows([]float64{-1, 4}) {
		t.Error("the constraints allow the wrong points")
	}
	for text, want := range map[string]string{"k - other": "compares nothing", "t > 1": "t varies", "x > 1": `unknown name "x"`, "normal(k, 1) > 0": "draws a random"} {
		m.Constraints = []string{text}
		if _, err := m.NewConstraint(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v; want %s", text, err, want)
		}
	}
	if got := m.Unused(); !slices.Equal(got, []string{"other"}) || len(twoDoses().Unused()) > 0 {
		t.Errorf("the unused parameters are %v and %v", got, twoDoses().Unused())
	}
}
