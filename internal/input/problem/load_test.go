package problem

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"abcdb/sampler"
	"abcdb/simulators/description"
)

const toy = `[model]
builtin = "toy"
observed = "y.csv"

[parameters]
theta = "uniform(-6, 6)"
alpha = "normal(0, 1)"

[sampler]
epsilon_quantile = 0.1
`

// write makes files from pairs of name and content, in a new folder.
func write(t *testing.T, pairs ...string) string {
	t.Helper()
	dir := t.TempDir()
	for pair := range slices.Chunk(pairs, 2) {
		if err := os.WriteFile(filepath.Join(dir, pair[0]), []byte(pair[1]), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func folder(t *testing.T, text string) string { return write(t, fileName, text, "y.csv", "y\n1\n") }

// ready loads a problem as far as a run does.
func ready(name string, sets ...string) (*Problem, error) {
	var overrides []Override
	for _, set := range sets {
		o, err := ParseSet(set)
		if err != nil {
			return nil, err
		}
		overrides = append(overrides, o)
	}
	p, err := Load(name, overrides)
	if err != nil {
		return nil, err
	}
	if err := p.Validate(); err != nil {
		return nil, err
	}
	model, err := p.Open()
	return p, errors.Join(err, model.Close())
}

func mustLoad(t *testing.T, name string, sets ...string) *Problem {
	t.Helper()
	p, err := ready(name, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestFaultsAreNamedAndPlaced(t *testing.T) {
	swap := func(from, to string) string { return strings.Replace(toy, from, to, 1) }
	for _, c := range []struct{ text, set, want string }{
		{toy + "iteration = 5", "", `line 11: unknown key "sampler.iteration"; did you mean "sampler.iterations"?`},
		{toy + "Chains = 5", "", `did you mean "sampler.chains"?`},
		{toy + "training = 5", "", `line 11: unknown key "sampler.training"; did you mean "surrogate.training"?`},
		{toy + "[surogate]", "", `line 11: unknown section "surogate"; did you mean "surrogate"?`},
		{toy + "[[surrogate]]", "", "write [single] brackets"},
		{toy + `chains = "4"`, "", `line 11: sampler.chains: it must be a whole number, not the text "4"`},
		{toy + "chains = 2.5", "", "it must be a whole number, not 2.5"},
		{toy + "chains = 0", "", "line 11: sampler.chains: it is 0"},
		{toy + "seed = 1e30", "", "too large"},
		{toy + "gamma = nan", "", "a finite number"},
		{toy + "gamma = 0,5", "", "decimal point"},
		{toy + "method = mcmc", "", `text needs "quotes"`},
		{toy + "method = “mcmc”", "", "straight quotes"},
		{toy + "method = 3", "", "text in quotes"},
		{toy + "max_time = \"1 week\"", "", "a length of time"},
		{toy + "max_simulations = 0", "", "above 0"},
		{toy + "proposal = [1, 2]", "", "item 1: it must be a list"},
		{toy + "epsilon = 1", "", "not both"},
		{toy + `method = "damcmc"`, "", "line 11: sampler.method: damcmc needs a cheap model"},
		{toy + "[cheap]\nbuiltin = \"toy\"\nobserved = \"y.csv\"", "", `line 13: unknown key "cheap.observed"`},
		{swap("epsilon_quantile = 0.1", "epsilon = 0"), "", "line 10: sampler.epsilon: it must be above 0"},
		{swap(`"normal(0, 1)"`, "3"), "", "line 7: parameters.alpha: it must be a prior"},
		{swap("normal(0, 1)", "normal(0, -1)"), "", "line 7: parameters.alpha: prior"},
		{swap("alpha", "seed"), "", "line 7: parameters.seed: the name is taken"},
		{swap("alpha", "theta"), "", "line 7"},
		{swap(`builtin = "toy"`, ""), "", "[model] needs one of"},
		{swap(`builtin = "toy"`, `command = "python3 sim.py"`), "", `line 2: model.command: it must be a list`},
		{swap("y.csv", `C:\data\y.csv`), "", "write a path with /"},
		{swap("y.csv", "z.csv"), "", "z.csv"},
		{toy + "[sampler]", "", "line 11: sampler is given twice"},
		{toy + "chains = 007", "", "line 11"},
		{toy + "start = [\n1,\n'x']", "", "line 13: sampler.start: item 2"},
		{swap("alpha =", "α ="), "", `line 7: invalid character`},
		{"", "", "[model] needs one of"},
		{"a = " + strings.Repeat("{a=", 1e5), "", "nested more than"},
		{"a = " + strings.Repeat("[", 200) + strings.Repeat("]", 200), "", "nest more than"},
		{strings.Repeat("a.", 1e5) + "a = 1", "", "nest more than"},
		{strings.Repeat("#", maxBytes+1), "", "limit of 1 MiB"},
		{"\x00\x01\x02\x03\x00\x00\x07", "", "not a problem file"},
		{toy, `model.command=["x"]`, "a built-in model and a command; give only one"},
		{toy, "model.rtol=0.1", "--set: model.rtol does not apply to a built-in model"},
		{toy, "sampler.warmup", "write section.key=VALUE"},
		{toy, "sampler..warmup=1", "is not a key"},
		{toy, "sampler.warmup=1,000", "whole number"},
		{toy, "sampler.warmup=1\nchains=2", "whole number"},
		{toy, "sampler.start=[1,", "not a TOML value"},
		{toy, "model.builtin.x=1", "model.builtin is not a table"},
		{toy, "surrogate.focus=no", "true or false"},
	} {
		_, err := ready(folder(t, c.text), strings.FieldsFunc(c.set, func(rune) bool { return false })...)
		if !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v\nwant bad input with: %s", err, c.want)
		}
	}
}

func TestOverrides(t *testing.T) {
	p := mustLoad(t, folder(t, toy),
		"parameters.extra=gamma(2, 1)", "parameters.theta = uniform(-1, 1)",
		"sampler.epsilon=.5", "sampler.iterations=1e5", "sampler.proposal=[[1,0,0],[0,1,0],[0,0,2.5]]",
		`sampler.method="mcmc"`, "sampler.kernel=tricube", "sampler.seed=9007199254740993", "sampler.max_time=1d12h",
		"surrogate.focus=false", "surrogate.max_loss=1")
	if got := p.Names(); !slices.Equal(got, []string{"theta", "alpha", "extra"}) || p.Parameters[0].Prior.String() != "uniform(-1, 1)" {
		t.Errorf("parameters %v", p.Parameters)
	}
	s := p.Settings
	if s.Epsilon != 0.5 || s.EpsilonQuantile != 0 || s.Iterations != 100_000 || s.Proposal[2][2] != 2.5 || s.Method != sampler.MCMC ||
		s.Kernel != "tricube" || s.Seed != 1<<53+1 || s.MaxTime != 36*time.Hour || s.Surrogate.Focus || s.Surrogate.MaxLoss != 1 {
		t.Errorf("settings %+v", s)
	}
	if s := mustLoad(t, "toy", "sampler.epsilon_quantile=0.2").Settings; s.Epsilon != 0 || s.EpsilonQuantile != 0.2 {
		t.Errorf("epsilon %v, quantile %v", s.Epsilon, s.EpsilonQuantile)
	}
	if _, err := ready("toy", "sampler.epsilon_quantile=0.2", "sampler.epsilon=1"); err == nil {
		t.Error("both tolerances on the command line were accepted")
	}
}

func TestDefaults(t *testing.T) {
	dir := folder(t, toy)
	seeds := map[int64]bool{}
	for range 3 {
		seeds[mustLoad(t, dir).Settings.Seed] = true
	}
	if len(seeds) == 1 {
		t.Error("the seed is not random")
	}
	if s := mustLoad(t, dir, "sampler.seed=0", "sampler.method=importance").Settings; s.Seed != 0 || s.MaxSimulations != 30_000 || s.KeepOutputs != sampler.KeepNone {
		t.Errorf("settings %+v", s)
	}
	if p := mustLoad(t, scripted(t, "one")); p.Settings.KeepOutputs != sampler.KeepAll || p.Model.Protocol != "args" {
		t.Errorf("outputs %q, protocol %q", p.Settings.KeepOutputs, p.Model.Protocol)
	}
}

func TestOrderOfEveryFormOfTable(t *testing.T) {
	const model = "\n[model]\nbuiltin = \"toy\"\nobserved = \"y.csv\"\n[sampler]\nepsilon = 1"
	for _, parameters := range []string{
		`parameters = { z = "beta(1, 1)", theta = "beta(1, 1)", a = "beta(1, 1)" }`,
		"parameters.z\u00a0= 'beta(1, 1)'\nparameters.theta = 'beta(1, 1)'\nparameters.a = 'beta(1, 1)'",
		"\ufeff[parameters]\r\nz = 'beta(1, 1)'\r\n\"theta\" = 'beta(1, 1)'\r\na = 'beta(1, 1)'\r",
	} {
		if got := mustLoad(t, folder(t, parameters+model)).Names(); !slices.Equal(got, []string{"z", "theta", "a"}) {
			t.Errorf("%q gave %v", parameters, got)
		}
	}
}

func TestWhereFilesAreFound(t *testing.T) {
	elsewhere := folder(t, toy)
	t.Chdir(write(t, "y.csv", "y\n7\n", "blowfly", toy))
	if err := os.Mkdir("ode", 0o777); err != nil {
		t.Fatal(err)
	}
	if p := mustLoad(t, "blowfly"); p.Model.Builtin != "toy" {
		t.Error("an example won over a file")
	}
	if p := mustLoad(t, "ode"); p.Example != "ode" {
		t.Error("a folder without a problem hid an example")
	}
	flagged, err := Load(elsewhere, []Override{{Flag: "--observed", Key: "model.observed", Value: "y.csv", Path: true}})
	if err != nil {
		t.Fatal(err)
	}
	for want, problems := range map[float64][]*Problem{
		1: {mustLoad(t, elsewhere), mustLoad(t, elsewhere, "model.observed=y.csv")},
		7: {flagged, mustLoad(t, "toy", "model.observed=y.csv")},
	} {
		for i, p := range problems {
			if got := p.Data().Values[0]; got != want {
				t.Errorf("problem %d observed %v, want %v", i, got, want)
			}
		}
	}
}

func TestExamples(t *testing.T) {
	home := t.TempDir()
	for _, name := range []string{"HOME", "XDG_CACHE_HOME", "LocalAppData"} {
		t.Setenv(name, home)
	}
	for _, example := range Examples() {
		bundled, err := Load(example.Name, nil)
		if err != nil {
			t.Fatal(err)
		}
		if needsTolerance, err := bundled.Check(); err != nil || needsTolerance || example.About == "" || bundled.Warnings() != nil {
			t.Errorf("%+v: needs a tolerance %v, error %v, warnings %q", example, needsTolerance, err, bundled.Warnings())
		}
		dir := t.TempDir()
		if _, err := WriteExample(example.Name, dir); err != nil {
			t.Fatal(err)
		}
		written, err := Load(dir, nil)
		if err != nil {
			t.Fatal(err)
		}
		if written.Digests() != bundled.Digests() {
			t.Errorf("%s differs once it is written out", example.Name)
		}
	}
}

func FuzzDocument(f *testing.F) {
	f.Add(toy, "sampler.start=[1, 2]")
	f.Add("[model.ode]\nx = 1\n[[cheap]]", "model.ode={a.b=1}")
	f.Fuzz(func(t *testing.T, text, set string) {
		d, err := parseDocument("fuzzed", text)
		if err != nil {
			return
		}
		if o, err := ParseSet(set); err == nil && d.apply(o) != nil {
			return
		}
		sections := allKeys(&Problem{}, &description.Model{}, &dataKeys{})
		if err := d.decode(d.root, sections, sections); err != nil && !strings.HasPrefix(err.Error(), "fuzzed") && !strings.HasPrefix(err.Error(), "--set") {
			t.Errorf("the error has no place: %v", err)
		}
	})
}

func TestSampleIsNoticed(t *testing.T) {
	const sample, series = "y\n3\n9\n1\n4\n8\n2\n7\n5\n0\n6\n", "y\n0\n1\n2\n4\n5\n7\n8\n9\n9\n8\n"
	for _, c := range []struct {
		data  string
		sets  []string
		warns bool
	}{{sample, nil, true}, {series, nil, false}, {sample, []string{"model.rows=ordered"}, false}, {sample, []string{"model.rows=unordered"}, false}} {
		warnings := mustLoad(t, write(t, fileName, toy, "y.csv", c.data), c.sets...).Warnings()
		if strings.Contains(strings.Join(warnings, ""), `rows = "unordered"`) != c.warns {
			t.Errorf("%+v: %q", c, warnings)
		}
	}
}
