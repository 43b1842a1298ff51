package simulators

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
)

func TestExternalRefusals(t *testing.T) {
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "sim.py"), nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for want, spec := range map[string]ExternalSpec{
		"names no program":  {},
		"not found on PATH": {Command: []string{"no-such-simulator -x"}},
		`"./sim.py"`:        {Command: []string{"sim.py"}, Dir: dir},
		"sim.py":            {Command: []string{"./sim.py"}, Dir: dir},
		"folder":            {Command: []string{self}, Dir: filepath.Join(dir, "gone")},
		`"jsonl"`:           {Command: []string{self}, Protocol: "json"},
		"model.timeout":     {Command: []string{self}, Timeout: -1},
		"identifier":        {Command: []string{self}, Parameters: []ExternalParameter{{Name: `a"b`}}},
		"taken":             {Command: []string{self}, Parameters: []ExternalParameter{{Name: "seed"}}},
		"{sead}":            {Command: []string{self, "{sead}"}},
		"only protocol":     {Command: []string{self, "{seed}"}, Protocol: "jsonl"},
	} {
		if _, err := NewExternal(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want %s", spec, err, want)
		}
	}
}

// endless is a context that no signal can end, so that failures are not held back.
var endless = context.Background()

var growth = Observed{Times: floats.Span(make([]float64, 12), 0, 22), Columns: []string{"Count"}, Values: make([]float64, 12)}

func TestTheFirstRTemplateStillGetsOnlyItsParameters(t *testing.T) {
	spec := ExternalSpec{Command: []string{testenv.Program(t, "Rscript"), "first-template.R"}, Protocol: "jsonl", Dir: "testdata"}
	m := Model{Spec: spec, Parameters: []string{"rate", "capacity"}, Data: growth}
	if got := try(t, m, Request{}, 0.4, 500); got.Message != "" {
		t.Errorf("R said: %s", got.Message)
	}
	if _, err := m.NewSimulator(Request{Times: []float64{30}}); err == nil || !strings.Contains(err.Error(), "abcdb init r") {
		t.Errorf("other times gave %v", err)
	}
}

func TestExternalTemplates(t *testing.T) {
	for _, c := range []struct{ folder, program, script, line, careless string }{
		{"python", "python3", "simulator.py", "    counts = []\n",
			"    print('{\"rate\":', end='')\n    if rate < 0: raise ValueError('no \"rate\" \\\\ here')\n"},
		{"r", "Rscript", "simulator.R", "simulate <- function(theta, experiment) {\n",
			"cat('{\"rate\":')\nif (theta$rate < 0) stop('no \"rate\" \\\\ here')\n"},
	} {
		t.Run(c.folder, func(t *testing.T) {
			t.Parallel()
			script, err := os.ReadFile(filepath.Join("..", "examples", c.folder, c.script))
			if err != nil {
				t.Fatal(err)
			}
			dir := t.TempDir()
			text := strings.Replace(strings.ReplaceAll(string(script), "\r", ""), c.line, c.line+c.careless, 1)
			if err := os.WriteFile(filepath.Join(dir, c.script), []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
			spec := ExternalSpec{
				Command: []string{testenv.Program(t, c.program), c.script}, Protocol: "jsonl", Dir: dir, Timeout: time.Minute,
				Parameters: []ExternalParameter{{Name: "rate"}, {Name: "capacity", Integer: true}},
			}
			m := Model{Spec: spec, Parameters: []string{"rate", "capacity"}, Constants: []Constant{{Name: "N.0", Value: -1e-9}}, Data: growth}
			m.Data.Conditions = slices.Repeat([]string{`é", "condition": "{[\`}, 12)
			e, err := m.NewSimulator(Request{})
			if err != nil {
				t.Fatal(err)
			}
			defer e.(*External).Close()
			run := func(rate float64, seed int32) sampler.Result {
				result, err := e.Simulate(endless, []float64{rate, 500}, seed)
				if err != nil {
					t.Fatal(err)
				}
				return result
			}
			first := run(0.4, math.MaxInt32)
			// The curve ends at 496, with noise of 10%.
			if len(first.Output) != 12 || math.Abs(math.Log(first.Output[11]/496)) > 0.4 {
				t.Fatalf("got %+v", first)
			}
			if failed := run(-1, 1); failed.Status != sampler.StatusError || !strings.Contains(failed.Message, `no "rate" \ here`) {
				t.Errorf("an exception gave %+v", failed)
			}
			if !slices.Equal(run(0.4, math.MaxInt32).Output, first.Output) || slices.Equal(run(0.4, 2).Output, first.Output) {
				t.Error("the output does not follow the seed")
			}
		})
	}
}
