package problem

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"abcdb/sampler"
	"abcdb/simulators/description"
)

// scripted makes a problem whose program is the test itself, which never runs.
func scripted(t *testing.T, script string) string {
	t.Helper()
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	text := fmt.Sprintf(`[model]
command = ['%s', "sim.py", "--config=c.json", "calls.txt", "run.log", "{a}"]
observed = "y.csv"
[parameters]
a = "uniform(0, 1)"
[sampler]
epsilon = 1`, program)
	return write(t, fileName, text, "y.csv", "y\n1\n", "sim.py", script, "c.json", "{}", "run.log", "old")
}

// formatOne is what version 1 of the database stores. It must stay readable.
const formatOne = `{"file":"/p/problem.toml","dir":"/p",` +
	`"model":{"constants":[{"name":"k","value":2}],"initial":[{"name":"x","expression":"1"}],"ode":[{"name":"x","expression":"k * a"}],` +
	`"observe":[{"name":"y","expression":"x"}],"solver":"euler","step":0.5,"max_steps":100,"t0":-1},` +
	`"cheap":{"command":["python3","sim.py"],"protocol":"jsonl","timeout_ns":1000000000,"scripts":[{"argument":1,"path":"sim.py","sha256":"ab"}]},` +
	`"distance":{"metric":"manhattan","transform":"none","floor":1,"scale":"none","summaries":"none"},` +
	`"observed":{"file":"/p/y.csv","time_column":"t","times":[0,1,2],"columns":["y"],"values":[3,null,8]}}`

func TestStoredProblemNeedsNoFile(t *testing.T) {
	prior, err := sampler.ParsePrior("uniform(0, 2)")
	if err != nil {
		t.Fatal(err)
	}
	p, err := Restore(sampler.Problem{Parameters: []sampler.Parameter{{Name: "a", Prior: prior}}}, []byte(formatOne))
	if err != nil {
		t.Fatal(err)
	}
	if p.Model.Kind != description.Equations || p.Cheap.Kind != description.Command {
		t.Errorf("the kinds are %q and %q", p.Model.Kind, p.Cheap.Kind)
	}
	if !math.IsNaN(p.Data().Values[1]) {
		t.Error("the missing observation came back as a number")
	}
	model, err := p.Open()
	if err != nil {
		t.Fatal(err)
	}
	result, err := model.Simulator.Simulate(t.Context(), []float64{1}, 1)
	result.Measure(model.Distance)
	if err != nil || !slices.Equal(result.Output, []float64{3, 5, 7}) || result.Distance != 1 {
		t.Errorf("got %+v, %v", result, err)
	}
	for _, source := range []string{"", "{", `{"model": 1}`} {
		if _, err := Restore(p.Problem, []byte(source)); err == nil {
			t.Errorf("%q was restored", source)
		}
	}
}

func TestDifferences(t *testing.T) {
	base := mustLoad(t, scripted(t, "one"))
	other := write(t, "same.csv", "Y\r\n1.0\r\n", "other.csv", "y\n2\n")
	for _, c := range []struct {
		script string
		sets   []string
		want   []string
	}{
		{"one", []string{"model.timeout=1h", "sampler.epsilon=3", "distance.metric=rmse", "parameters.a=beta(1, 2)"}, nil},
		{"one", []string{"model.observed=" + filepath.Join(other, "same.csv")}, nil},
		{"one", []string{"model.observed=" + filepath.Join(other, "other.csv")}, []string{"data"}},
		{"one", []string{"parameters.a=integer(0, 1)"}, []string{"model"}},
		{"two", []string{"distance.scale=mad"}, []string{"distance", "script"}},
	} {
		p := mustLoad(t, scripted(t, c.script), c.sets...)
		if got := p.Differences(base); !slices.Equal(got, c.want) || (p.Digests() == base.Digests()) != (c.want == nil) {
			t.Errorf("%v: got %v, want %v", c.sets, got, c.want)
		}
	}
}

func TestChangedScripts(t *testing.T) {
	dir := scripted(t, "one")
	p := mustLoad(t, dir)
	change := func(name string) {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("new"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	change("run.log")
	change("calls.txt")
	if got := slices.Concat(p.ChangedScripts(), mustLoad(t, dir).Differences(p)); len(got) > 0 {
		t.Errorf("the simulator's own output counted as a change: %v", got)
	}
	change("c.json")
	change("sim.py")
	if got := p.ChangedScripts(); !slices.Equal(got, []string{"sim.py", "c.json"}) {
		t.Errorf("changed: %v", got)
	}
	if p.AcceptScripts(); len(p.ChangedScripts()) > 0 {
		t.Error("accepted scripts still count as changed")
	}
}

func TestWithChangesOnlyWhatItIsGiven(t *testing.T) {
	dir := write(t, fileName, `[model]
observed = "y.csv"
time = "t"
decimal = ","
rows = "unordered"
constants = { c = 1, d = 2 }
initial = { x = "c" }
ode = { x = "a * d" }
observe = { y = "x" }
[parameters]
a = "uniform(0, 1)"
b = "uniform(0, 1)"`, "y.csv", "t;y\n0;1,250\n", "z.csv", "t;y\n3;2,500\n")
	loaded, err := Load(dir, nil)
	if err != nil {
		t.Fatal(err)
	}
	if err := os.Remove(filepath.Join(dir, "y.csv")); err != nil {
		t.Fatal(err)
	}
	p, err := loaded.With(Override{Key: "model.constants.c", Value: "5"}, Override{Key: "parameters.a", Value: "beta(1, 2)"})
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(p.Model.Constants, p.Parameters, p.Data().Values, loaded.Model.Constants, loaded.Parameters[0]); got !=
		"[{c 5} {d 2}] [{a beta(1, 2)} {b uniform(0, 1)}] [1.25] [{c 1} {d 2}] {a uniform(0, 1)}" {
		t.Errorf("got %s", got)
	}
	if p, err = p.With(Override{Key: "model.observed", Value: filepath.Join(dir, "z.csv"), Path: true}); err != nil {
		t.Fatal(err)
	}
	if data := p.Data(); data.Times[0] != 3 || data.Values[0] != 2.5 || !data.Unordered {
		t.Errorf("got %+v", data)
	}
}

func TestFormatOneKeepsItsDefaults(t *testing.T) {
	const distance = `"distance":{"metric":"rmse","transform":"log","floor":1,"scale":"none","summaries":"none"}`
	for stored, want := range map[string]string{
		`"ode":[{"name":"x","expression":"1"}]`:                                             "equations rk45 ",
		`"ode":[{"name":"x","expression":"1"}],"diffusion":[{"name":"x","expression":"1"}]`: "equations  ",
		`"command":["sim"],"protocol":"args"`:                                               "command  position",
		`"builtin":"ode"`:                                                                   "builtin  ",
		`"kind":"equations","ode":[{"name":"x","expression":"1"}]`:                          "equations  ",
		`"kind":"command","command":["sim"],"protocol":"args"`:                              "command  ",
	} {
		p, err := Restore(sampler.Problem{}, []byte(`{"model":{`+stored+`},`+distance+`}`))
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprintf("%s %s %s", p.Model.Kind, p.Model.Solver, p.Model.Columns); got != want || p.Distance.Floor != 1 {
			t.Errorf("%s: got %q and the floor %v", stored, got, p.Distance.Floor)
		}
	}
}

func TestTrainingFromFormatOne(t *testing.T) {
	for data, want := range map[string][]string{"y\n0\n7\n": nil, "y\n0.01\n0.07\n": {"distance"}} {
		p := mustLoad(t, write(t, fileName, toy, "y.csv", data), "distance.transform=log")
		source, err := p.Encode()
		if err != nil {
			t.Fatal(err)
		}
		old, err := Restore(p.Problem, []byte(strings.NewReplacer(`"kind":"builtin",`, "", `"floor":0`, `"floor":1`).Replace(string(source))))
		if err != nil {
			t.Fatal(err)
		}
		if got := p.Differences(old); !slices.Equal(got, want) {
			t.Errorf("%q: got %v, want %v", data, got, want)
		}
	}
}

// Workers and later runs know a problem by these, so they change only if the example does.
func TestDigestsOfTheBundledProblems(t *testing.T) {
	for name, want := range map[string]string{
		"autoreg-d1":     "25a181ba 380a93fe e3ede7ea",
		"autoreg-d2":     "0017f6bd c777e47e e3ede7ea",
		"autoreg-d3":     "c9bb07b5 83315f5a e3ede7ea",
		"blowfly":        "6063fdeb 63561768 7cca9147",
		"doses":          "a41d37b5 c8e065a8 021d9230",
		"flu":            "ac350c3d c3260a07 021d9230",
		"lotka-volterra": "1ee2bfe2 6148fef3 7cca9147",
		"ode":            "012346d9 fbc616e8 74965e51",
		"petab":          "94ea66d9 73edee16 021d9230",
		"python":         "f4e41c24 99f8a200 7cca9147",
		"r":              "7de6fb8a 99f8a200 7cca9147",
		"sir":            "8f3fcd62 f4734439 7b97db76",
		"toy":            "2eab6d30 4643d47f 7b97db76",
	} {
		p := mustLoad(t, name)
		restored, err := p.With()
		if err != nil {
			t.Fatal(err)
		}
		for _, d := range []Digests{p.Digests(), restored.Digests()} {
			if got := d.Model[:8] + " " + d.Data[:8] + " " + d.Distance[:8]; got != want {
				t.Errorf("%s has the digests %s, want %s", name, got, want)
			}
		}
	}
}
