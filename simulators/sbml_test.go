package simulators

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"abcdb/sampler"
)

// cellFile is testdata/cell.xml, with some of its text replaced.
func cellFile(t testing.TB, replacements ...string) []byte {
	content, err := os.ReadFile("testdata/cell.xml")
	if err != nil {
		t.Fatal(err)
	}
	return []byte(strings.NewReplacer(replacements...).Replace(string(content)))
}

func cell(t *testing.T, replacements ...string) *SBML {
	model, err := ReadSBML("cell.xml", cellFile(t, replacements...))
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// relaxed is the concentration in that model after the time t.
func relaxed(from, supply, k, t float64) float64 { return supply/k + (from-supply/k)*math.Exp(-k*t) }

// measured has a row at each time, all under the condition "c".
func measured(times ...float64) Observed {
	data := Observed{Times: times, Columns: []string{"y"}, Values: make([]float64, len(times))}
	for range times {
		data.Conditions = append(data.Conditions, "c")
	}
	return data
}

func TestTheProblemOverridesSBML(t *testing.T) {
	under := func(text string) []Condition { return []Condition{{Name: "c", Overrides: definitions(text)}} }
	for _, c := range []struct {
		name  string
		model Model
		spec  EquationSpec
		show  string
		want  float64
	}{
		{name: "as it is", show: "S", want: relaxed(3, 1, 1, 1)},
		{name: "its ids", show: "amount(S) + rateOf(S) + decay + time()", want: 2 + 3*relaxed(3, 1, 1, 1)},
		{name: "a parameter", model: Model{Parameters: []string{"half"}}, show: "S", want: relaxed(3, 1, 8, 1)},
		{name: "an assignment", model: Model{Parameters: []string{"k"}}, show: "S", want: relaxed(3, 1, 4, 1)},
		{name: "a local parameter", model: Model{Parameters: []string{"make_supply"}}, show: "S", want: relaxed(3, 4, 1, 1)},
		{name: "a species", model: Model{Parameters: []string{"S"}}, show: "S", want: relaxed(4, 1, 1, 1)},
		{name: "a size", model: Model{Constants: []Constant{{Name: "V", Value: 3}}}, show: "concentration(S)", want: relaxed(2, 1, 1, 1)},
		{name: "initial", model: Model{Parameters: []string{"a"}}, spec: EquationSpec{Initial: definitions("S: a/half")}, show: "S", want: relaxed(8, 1, 1, 1)},
		{name: "a condition", model: Model{Conditions: under("k: 3*k; S: k")}, show: "S", want: relaxed(3, 1, 3, 1)},
		{name: "both", model: Model{Parameters: []string{"S"}, Conditions: under("S: S*half")}, show: "S", want: relaxed(2, 1, 1, 1)},
		{name: "t0", spec: EquationSpec{T0: new(-1.0)}, show: "S", want: relaxed(3, 1, 1, 2)},
		{name: "an event on a constant", model: Model{Parameters: []string{"k"}}, show: "S",
			spec: EquationSpec{Events: []Event{{At: []string{"0.5"}, Set: definitions("k: k/2")}}}, want: relaxed(relaxed(3, 1, 4, 0.5), 1, 2, 0.5)},
		{name: "an event on a size", model: Model{Parameters: []string{"S"}}, show: "S",
			spec: EquationSpec{Events: []Event{{At: []string{"0.5"}, Set: definitions("V: 4")}}}, want: relaxed(relaxed(4, 1, 1, 0.5)/2, 1, 1, 0.5)},
	} {
		c.spec.SBML, c.spec.Observe = cell(t), definitions("y: "+c.show)
		c.model.Spec, c.model.Data = c.spec, measured(1)
		got, problem := outputOrProblem(t, c.model, Request{}, []float64{4}[:len(c.model.Parameters)]...)
		if !(largestError(got, []float64{c.want}) < 1e-5) {
			t.Errorf("%s: got %v %s, want %v", c.name, got, problem, c.want)
		}
	}
}

func TestAnIDMayBeT(t *testing.T) {
	for _, id := range []string{"half", "S"} {
		model := Model{Spec: EquationSpec{SBML: cell(t, `"`+id+`"`, `"t"`, ">"+id+"<", ">t<")}}
		want := map[string]float64{"half": 0.5, "S": relaxed(3, 1, 1, 2)}[id]
		if got, problem := outputOrProblem(t, model, showing("t; time()", 2)); !(largestError(got, []float64{want, 2}) < 1e-5) {
			t.Errorf("%s: got %v %s", id, got, problem)
		}
	}
}

func TestSmallUnitsKeepTheirAccuracy(t *testing.T) {
	model := Model{Spec: EquationSpec{SBML: cell(t, `initialAmount="6"`, `initialAmount="6e-18"`, `value="1"`, `value="1e-18"`)}}
	if got, problem := outputOrProblem(t, model, showing("1e18*S", 7)); !(largestError(got, []float64{relaxed(3, 1, 1, 7)}) < 1e-5) {
		t.Errorf("got %v %s", got, problem)
	}
}

func TestPeriodsAndSteadyStates(t *testing.T) {
	before, steady := new(math.Inf(-1)), math.Inf(1)
	from := func(start float64, changes string) []Period {
		return []Period{{Start: start, Changes: definitions(changes)}}
	}
	for _, c := range []struct {
		name        string
		condition   Condition
		reassign    bool
		times, want []float64
	}{
		{"steady", Condition{Overrides: definitions("k: 1e-7")}, false, []float64{steady, 0}, []float64{1e7, 3}},
		{"late start", Condition{Start: new(5.0)}, false, []float64{6}, []float64{relaxed(3, 1, 1, 1)}},
		{"equilibrated", Condition{Start: before, Overrides: definitions("k: 4"), Periods: from(10, "k: 2; S: S + k")}, false,
			[]float64{10, 11, steady}, []float64{4.25, relaxed(4.25, 1, 2, 1), 0.5}},
		{"assigned once", Condition{Start: before, Periods: from(0, "half: 2")}, false, []float64{1}, []float64{1}},
		{"reassigned", Condition{Start: before, Periods: from(0, "half: 2")}, true, []float64{1}, []float64{relaxed(1, 1, 4, 1)}},
		{"resized", Condition{Periods: from(1, "V: 8")}, false, []float64{2}, []float64{relaxed(3, 1, 1, 2)}},
		{"after the last time", Condition{Periods: from(1e7, "k: 5")}, false, []float64{steady}, []float64{0.2}},
	} {
		c.condition.Name = "c"
		model := Model{Spec: EquationSpec{SBML: cell(t), Observe: definitions("y: S"), Reassign: c.reassign}, Data: measured(c.times...), Conditions: []Condition{c.condition}}
		if got, problem := outputOrProblem(t, model, Request{}); !(largestError(got, c.want) < 1e-5) {
			t.Errorf("%s: got %v %s, want %v", c.name, got, problem, c.want)
		}
	}
	growing := Model{Spec: EquationSpec{SBML: cell(t), Observe: definitions("y: S")}, Data: measured(steady), Parameters: []string{"k"}}
	if _, problem := outputOrProblem(t, growing, Request{}, 0); !strings.Contains(problem, "no steady state was found: S still changes") {
		t.Errorf("got %q", problem)
	}
}

func TestEachMeasurementHasItsOwnNoise(t *testing.T) {
	equilibrated := func(name, first, then string) Condition {
		return Condition{Name: name, Start: new(math.Inf(-1)), Overrides: definitions(first), Periods: []Period{{Changes: definitions(then)}}}
	}
	s, err := Model{
		Spec: EquationSpec{SBML: cell(t), Measurements: []Measurement{
			{Expression: "normal(S, sd)"}, {}, {}, {Expression: "laplace(10*S, 1)"}, {Expression: "normal(S, 2*sd)"}, {},
		}},
		Data: Observed{
			Times: []float64{0, 0, 0}, Conditions: []string{"a", "b", "c"}, Columns: []string{"y", "z"},
			Values: []float64{1, math.NaN(), math.NaN(), 12, 0.25, math.NaN()},
		},
		Parameters: []string{"sd"},
		Conditions: []Condition{equilibrated("a", "k: 2", "S: 4*S"), equilibrated("b", "k: 2", "S: 2*S"), equilibrated("c", "k: 4", "S: S")},
	}.NewSimulator(Request{Likelihood: true})
	if err != nil {
		t.Fatal(err)
	}
	r, _ := s.Simulate(t.Context(), []float64{1}, 1)
	if want := -0.5 - (2 + math.Ln2) - math.Ln2 - math.Log(2*math.Pi); !(math.Abs(r.LogLikelihood-want) < 1e-6) {
		t.Errorf("got %v %s, want %v", r.LogLikelihood, r.Message, want)
	}
}

func TestSBMLThatCannotBeSimulated(t *testing.T) {
	const constraint = `<listOfConstraints><constraint><math><apply><gt/><ci>S</ci><cn>2</cn></apply></math></constraint></listOfConstraints><listOfRules>`
	for want, m := range map[string]Model{
		"cell.xml, line 29: this gives loss its value at all times": {Spec: EquationSpec{SBML: cell(t)}, Parameters: []string{"loss"}},
		"cell.xml, line 19: the parameter half has no value":        {Spec: EquationSpec{SBML: cell(t, ` value="0.5"`, "")}},
		"the constraint on line 28 is broken at t = 0.693":          {Spec: EquationSpec{SBML: cell(t, "<listOfRules>", constraint)}},
		"line 29: the rate rule of loss is no reaction":             {Spec: EquationSpec{SBML: cell(t, "assignmentRule", "rateRule"), Solver: "gillespie"}},
		"line 35: single reactions need a fixed, whole":             {Spec: EquationSpec{SBML: cell(t, `stoichiometry="1"`, `stoichiometry="1.5"`), Solver: "langevin"}},
		`model.initial.Q: unknown id "Q"`:                           {Spec: EquationSpec{SBML: cell(t), Initial: definitions("Q: 1")}},
		"model.initial.k: the value varies":                         {Spec: EquationSpec{SBML: cell(t), Initial: definitions("k: S")}},
		"model.sbml replaces model.ode":                             {Spec: EquationSpec{SBML: cell(t), ODE: definitions("S: 1")}},
		"make depends on itself, through decay, through rateOf(S)": {Spec: EquationSpec{
			SBML: cell(t, "<ci>loss</ci>", `<apply><csymbol definitionURL="http://www.sbml.org/sbml/symbols/rateOf"/><ci>S</ci></apply>`, "<ci>supply</ci>", "<ci>decay</ci>")}},
	} {
		if _, problem := outputOrProblem(t, m, showing("S", 1)); !strings.Contains(problem, want) {
			t.Errorf("got %q, want %s", problem, want)
		}
	}
}

func TestBadSBMLNamesItsLine(t *testing.T) {
	if testing.Short() {
		t.Skip("long, and nothing in it is concurrent")
	}
	var doubling strings.Builder
	for i := range 60 {
		call := fmt.Sprintf("<apply><ci>f%d</ci><ci>x</ci></apply>", i+1)
		if i == 59 {
			call = "<ci>x</ci>"
		}
		fmt.Fprintf(&doubling, `<functionDefinition id="f%d"><math><lambda><bvar><ci>x</ci></bvar><apply><plus/>%s%[2]s</apply></lambda></math></functionDefinition>`, i, call)
	}
	const entity = `<!DOCTYPE sbml [<!ENTITY e SYSTEM "testdata/cell.xml">]><sbml `
	for want, content := range map[string][]byte{
		"line 1: this is not SBML":                                       nil,
		"line 3: this is not SBML: the file begins with <cellml>":        cellFile(t, "<sbml ", "<cellml ", "</sbml>", "</cellml>"),
		"line 16: the XML is broken: the file ends too early":            cellFile(t)[:700],
		"line 25: the XML is broken: invalid character entity &e;":       cellFile(t, "<sbml ", entity, "<ci>half", "<ci>&e;"),
		`line 3: SBML level "1" is not supported`:                        cellFile(t, `level="3"`, `level="1"`),
		`line 28: in <model>, unknown element "listOfRule"; did you`:     cellFile(t, "listOfRules", "listOfRule"),
		`line 25: unknown id "halve"; did you mean "half"?`:              cellFile(t, "<ci>half", "<ci>halve"),
		`line 25: unknown id "make_supply"`:                              cellFile(t, "<ci>half", "<ci>make_supply"),
		`line 16: unknown compartment "W"`:                               cellFile(t, `compartment="V"`, `compartment="W"`),
		`line 25: unknown function "thrice"`:                             cellFile(t, "<ci>twice", "<ci>thrice"),
		`line 8: unknown id "k": a function sees only its arguments`:     cellFile(t, "<plus/>", "<plus/><ci>k</ci>"),
		"line 25: the function twice takes 1 argument(s), not 2":         cellFile(t, "<ci>half</ci>", "<ci>half</ci><true/>"),
		"line 20: the id half is already that of the parameter on":       cellFile(t, `id="k"`, `id="half"`),
		`line 19: value is "0,5", which is not a number`:                 cellFile(t, `"0.5"`, `"0,5"`),
		"line 8: <sum> with 2 argument(s) is not a function":             cellFile(t, "<plus/>", "<sum/>"),
		"line 8: <sin> cannot take 2 argument(s)":                        cellFile(t, "<plus/>", "<sin/>"),
		"line 24: the assignments form a cycle: k needs loss needs k":    cellFile(t, "<ci>half", "<ci>loss"),
		"line 8: the functions form a cycle: twice calls twice":          cellFile(t, "<plus/><ci>x</ci>", "<ci>twice</ci>"),
		"line 29: both a rule and the reaction make change S":            cellFile(t, `variable="loss"`, `variable="S"`),
		"line 29: algebraic rules are not supported":                     cellFile(t, "assignmentRule", "algebraicRule"),
		"line 34: make is a fast reaction":                               cellFile(t, `id="make"`, `id="make" fast="true"`),
		"line 25: the XML is nested deeper than the limit of":            cellFile(t, "<ci>half</ci>", strings.Repeat("<apply>", 2000)),
		"line 5: with its functions expanded, the math has more than th": cellFile(t, "<listOfFunctionDefinitions>", "<listOfFunctionDefinitions>"+doubling.String(), "<ci>twice", "<ci>f0"),
	} {
		if _, err := ReadSBML("cell.xml", content); !errors.Is(err, sampler.ErrInput) || !strings.HasPrefix(err.Error(), "cell.xml, "+want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// FuzzSBML takes a file through the reader, the compiler and a short solution.
func FuzzSBML(f *testing.F) {
	const event = `</listOfReactions><listOfEvents><event useValuesFromTriggerTime="false">
		<trigger persistent="false"><math><apply><lt/><apply><csymbol definitionURL="http://www.sbml.org/sbml/symbols/delay"/><ci>S</ci><cn type="rational">1<sep/>4</cn></apply>
		<csymbol definitionURL="http://www.sbml.org/sbml/symbols/time"/></apply></math></trigger><delay><math><ci>k</ci></math></delay><priority><math><pi/></math></priority>
		<listOfEventAssignments><eventAssignment variable="V"><math><piecewise><piece><cn type="e-notation">1<sep/>2</cn><true/></piece>
		<otherwise><apply><root/><degree><cn>3</cn></degree><ci>V</ci></apply></otherwise></piecewise></math></eventAssignment></listOfEventAssignments></event></listOfEvents>`
	for solver := range uint8(5) {
		f.Add(cellFile(f), solver)
		f.Add(cellFile(f, "</listOfReactions>", event), solver)
		f.Add(cellFile(f, "assignmentRule", "rateRule", `id="loss"`, `id="loss" value="1"`), solver)
	}
	f.Fuzz(func(t *testing.T, content []byte, solver uint8) {
		model, err := ReadSBML("fuzz.xml", content)
		if err != nil {
			if !errors.Is(err, sampler.ErrInput) || !strings.HasPrefix(err.Error(), "fuzz.xml") {
				t.Fatalf("the error does not blame the file: %v", err)
			}
			return
		}
		r := showing("1", 0, 1, 3)
		for _, s := range model.Symbols() {
			r.Show = append(r.Show, s.ID)
		}
		spec := EquationSpec{SBML: model, Solver: []string{"auto", "stiff", "euler", "gillespie", "langevin"}[solver%5], Step: 0.1, MaxSteps: 1000}
		if got, problem := outputOrProblem(t, Model{Spec: spec}, r); problem == "" && len(got) != 3*len(r.Show) {
			t.Fatalf("got %d values for %d columns", len(got), len(r.Show))
		}
	})
}
