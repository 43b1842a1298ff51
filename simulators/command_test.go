//go:build unix

package simulators

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
)

// shell is a model of two rows of cases and deaths, whose script gets {k} and
// the further arguments.
func shell(t *testing.T, protocol, script string, arguments ...string) Model {
	t.Helper()
	spec := ExternalSpec{Command: []string{testenv.Program(t, "sh"), "sim.sh"}, Protocol: protocol, Dir: t.TempDir()}
	if protocol == "jsonl" {
		script = "id=1001; while read -r request; do\n" + script + "\nid=$((id + 1)); done"
	} else {
		spec.Command = slices.Concat(spec.Command, []string{"{k}"}, arguments)
	}
	if err := os.WriteFile(filepath.Join(spec.Dir, "sim.sh"), []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	return Model{Spec: spec, Parameters: []string{"k"}, Data: Observed{Times: []float64{1, 2.5}, Columns: []string{"cases", "New Deaths"}, Values: []float64{1, 2, 3, math.NaN()}}}
}

func (m Model) withCommand(change func(*ExternalSpec)) Model {
	spec := m.Spec.(ExternalSpec)
	change(&spec)
	m.Spec = spec
	return m
}

func open(t *testing.T, m Model) *External {
	t.Helper()
	s, err := m.NewSimulator(Request{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.(*External).Close() })
	return s.(*External)
}

// outcome describes what comes of one simulation.
func outcome(t *testing.T, m Model) string {
	t.Helper()
	r, err := open(t, m).Simulate(endless, []float64{1}, 1)
	switch {
	case errors.Is(err, sampler.ErrInput):
		return "refused: " + err.Error()
	case err != nil || r.Status != sampler.StatusOK:
		return fmt.Sprint(r.Status, ": ", r.Message, err)
	case r.HasLogLikelihood:
		return fmt.Sprint(r.LogLikelihood)
	}
	return fmt.Sprint(r.Output)
}

func printing(t *testing.T, text string) Model { return shell(t, "args", "printf '"+text+"\n'") }

func answering(t *testing.T, text string) Model {
	return shell(t, "jsonl", `echo '{"id": '$id', `+text+`}'`)
}

func TestColumnsAreMatchedByName(t *testing.T) {
	for text, want := range map[string]string{
		"new_deaths,Cases\n2,1\n4,3":                     "[1 2 3 4]",
		`"day" "New Deaths" "cases"` + "\n0 2 1\n1 NA 3": "[1 2 3 0]",
		"# newdeaths\tcases\nnow writing\n2\t1\n4\t3":    "[1 2 3 4]",
		"cases,dead\n1,2\n3,4":                           "[1 2 3 4]",
		"x,y\n1,2\n3,4":                                  "[1 2 3 4]",
		"these are new_deaths and cases\n1 2 3 4":        "[1 2 3 4]",
		"dead,cases\n2,1\n4,3":                           `refused: model.command: the output's header has "cases" as column 2`,
		"cases,new_deaths\nNA,2\n3,4":                    "invalid: value 1 of the output is NaN",
		"1,2,3":                                          "invalid: the output has 3 values",
	} {
		if got := outcome(t, printing(t, text)); !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
	if got := outcome(t, printing(t, "new_deaths,cases\n2,1\n4,3").withCommand(func(s *ExternalSpec) { s.ByPosition = true })); got != "[2 1 4 3]" {
		t.Errorf("by position: got %s", got)
	}
	for text, want := range map[string]string{
		`{"note": "text", "new_deaths": [2, null], "CASES": [1, 3]}`: "[1 2 3 0]",
		`{"deaths": [2, 4], "cases": [1, 3]}`:                        `refused: model.command: the output has no column "New Deaths"`,
		`{"new_deaths": [2], "cases": [1, 3]}`:                       `invalid: the output's column "new_deaths" has 1 values`,
		`{"new_deaths": [2, "x"], "cases": [1, 3]}`:                  `invalid: value 2 of "new_deaths" is not a number`,
	} {
		if got := outcome(t, answering(t, `"output": `+text)); !strings.HasPrefix(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestACommandReturnsTheLogLikelihood(t *testing.T) {
	for _, c := range []struct {
		m    Model
		want string
	}{
		{printing(t, " -12.5"), "-12.5"}, {printing(t, " -Inf"), "-Inf"}, {printing(t, "nan"), "invalid: the log likelihood is NaN"},
		{answering(t, `"log_likelihood": -Infinity, "output": [1, 2]`), "-Inf"}, {answering(t, `"output": [3]`), "3"},
		{answering(t, `"distance": 1`), "invalid: the answer has a"},
	} {
		m := c.m.withCommand(func(s *ExternalSpec) { s.Returns = "log_likelihood" })
		m.Data = Observed{}
		if got := outcome(t, m); !strings.HasPrefix(got, c.want) || m.CheckLikelihood() != nil {
			t.Errorf("got %s and %v, want %s", got, m.CheckLikelihood(), c.want)
		}
	}
}

func TestNoiseOnACommand(t *testing.T) {
	m := printing(t, "4 5 6 7")
	m.Parameters, m.Noise = []string{"k", "rho", "spare"}, definitions("cases: poisson(rho * value)")
	m.Data.Covariates = []Covariate{{Name: "sd", Values: []float64{0.5, 9}}}
	if err := m.CheckLikelihood(); err == nil || !strings.HasPrefix(err.Error(), `model.noise."New Deaths" gives no noise`) {
		t.Errorf("a column without noise gave %v", err)
	}
	m.Noise = append(m.Noise, definitions("new_deaths: normal(value + t, sd)")...)
	got := try(t, m, Request{Likelihood: true}, 1, 0.5, 0)
	wantNear(t, []float64{got.LogLikelihood}, distuv.Poisson{Lambda: 2}.LogProb(1)+distuv.Normal{Mu: 6, Sigma: 0.5}.LogProb(2)+distuv.Poisson{Lambda: 3}.LogProb(3))
	mean := try(t, m, Request{Noiseless: true}, 1, 0.5, 0).Output
	wantNear(t, mean, 2, 6, 3, 9.5)
	if drawn := try(t, m, Request{}, 1, 0.5, 0).Output; !slices.Equal(drawn, got.Output) || drawn[1] == mean[1] || !slices.Equal(m.Unused(), []string{"spare"}) {
		t.Errorf("drew %v and %v, and found %v unused", drawn, got.Output, m.Unused())
	}
}

func TestACommandsRoundingLeavesNoHoleInTheLikelihood(t *testing.T) {
	m := printing(t, "1000 1 -1e-4 1")
	m.Noise = definitions("cases: lognormal(log(value), 9); new_deaths: poisson(value)")
	if got := try(t, m, Request{Likelihood: true}, 1).LogLikelihood; math.IsInf(got, 0) {
		t.Errorf("got %v", got)
	}
}

func inConditions(m Model) Model {
	m.Constants, m.Data.Conditions = []Constant{{Name: "dose", Value: 10}}, []string{"low", `"high" dose`}
	m.Conditions = []Condition{{Name: `"high" dose`, Overrides: definitions("dose: 2.5 * k")}}
	return m
}

func TestConstantsAndConditionsReachACommand(t *testing.T) {
	m := inConditions(shell(t, "args", `echo "$2" "$(( ${#3} * 100 + ${4%.5} ))"; echo $5 >> seeds`, "{dose}", "{condition}", "{times}", "{seed}"))
	wantNear(t, try(t, m, Request{}, 3).Output, 10, 301, 7.5, 1102)
	wantNear(t, try(t, m, Request{Times: []float64{7}, Show: []string{"New_Deaths + dose"}}, 3).Output, 317, 1114.5)
	if seeds, _ := os.ReadFile(filepath.Join(m.Spec.(ExternalSpec).Dir, "seeds")); !strings.HasPrefix(string(seeds), "1\n1327217886\n") {
		t.Errorf("the seeds were %q", seeds)
	}

	m = inConditions(shell(t, "jsonl", `printf '%s' "$request" >&2; echo '{"id": '$id', "output": [1, 2]}'`))
	m.Data.Covariates = []Covariate{{Name: "body weight", Values: []float64{60, 70}}}
	const want = `"theta": {"k": 4.0}, "constants": {"dose": 10}, "times": [2.5], "covariates": {"body_weight": [70]}, "condition": "\"high\" dose"}`
	if got := try(t, m, Request{}, 4).Message; !strings.HasSuffix(got, want) {
		t.Errorf("the request was %s", got)
	}

	for want, m := range map[string]Model{
		"would not stay text":       inConditions(shell(t, "args", "", "echo {condition}; true")),
		"--times cannot reach":      shell(t, "args", ""),
		"leave out model.observed":  shell(t, "jsonl", "").withCommand(func(s *ExternalSpec) { s.Returns = "log_likelihood" }),
		"model.noise.case: unknown": shell(t, "jsonl", "").with(func(m *Model) { m.Noise = definitions("case: value") }),
	} {
		var r Request
		if strings.HasPrefix(want, "--times") {
			r.Times = []float64{1}
		}
		if _, err := m.NewSimulator(r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// sideBySide runs three simulations at once, each of which must give its own k.
func sideBySide(t *testing.T, e *External) error {
	var group errgroup.Group
	for k := range 3 {
		group.Go(func() error {
			r, err := e.Simulate(endless, []float64{float64(k)}, int32(k+1))
			if err == nil && (r.Status != sampler.StatusOK || r.Output[0] != float64(k)) {
				t.Errorf("k = %d gave %+v", k, r)
			}
			return err
		})
	}
	return group.Wait()
}

func TestWorkersThatShareAFile(t *testing.T) {
	t.Parallel()
	through := func(file string) Model {
		return shell(t, "args", "echo $1 > "+file+"; sleep 0.1; cat "+file+"; echo 0 0 0")
	}
	private := func(s *ExternalSpec) { s.PrivateFolder = true }
	elsewhere := filepath.Join(t.TempDir(), "input")
	for _, c := range []struct {
		m                Model
		refusal, warning string
	}{
		{m: through("input.txt"), refusal: `both write the file "input.txt". Set private_folder = true`},
		{m: through(elsewhere).withCommand(private), refusal: "even in private folders"},
		{m: through("input.txt").withCommand(private)},
		{m: through("$TMPDIR/input.txt")},
		{m: shell(t, "args", "echo $1 >> log; sleep 0.05; echo $1 0 0 0")},
		{m: shell(t, "args", "echo $1 > status; sleep 0.05; echo $1 $$ 0 0"), warning: `writes the file "status"`},
	} {
		e := open(t, c.m)
		err := sideBySide(t, e)
		if (err != nil) != (c.refusal != "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("got %v, want %q", err, c.refusal)
		}
		if got := e.Warning(); (got != "") != (c.warning != "") || !strings.Contains(got, c.warning) {
			t.Errorf("got the warning %q, want %q", got, c.warning)
		}
	}
}

func TestAPrivateFolderIsACopyWithoutDatabases(t *testing.T) {
	m := shell(t, "args", "echo $TMPDIR $(ls) >&2; echo 9 > link; cat data/input; echo 0 0 0").withCommand(func(s *ExternalSpec) { s.PrivateFolder = true })
	t.Chdir(m.Spec.(ExternalSpec).Dir)
	if err := errors.Join(os.Mkdir("data", 0o700), os.WriteFile("data/input", []byte("1\n"), 0o600), os.Symlink("data/input", "link"),
		os.WriteFile("live", nil, 0o600), os.WriteFile("live-run1.lock", nil, 0o600),
		os.WriteFile("old.db", fmt.Appendf(nil, "%-68sabcd", "SQLite format 3\x00"), 0o600)); err != nil {
		t.Fatal(err)
	}
	got := try(t, m, Request{}, 1)
	temporary, files, _ := strings.Cut(got.Message, " ")
	original, _ := os.ReadFile("data/input")
	if _, err := os.Stat(temporary); err == nil || files != "data link sim.sh" || got.Output[0] != 9 || string(original) != "1\n" {
		t.Errorf("got %+v, which left %q and the temporary folder with %v", got, original, err)
	}
}
