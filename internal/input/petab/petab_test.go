package petab_test

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"abcdb"
	"abcdb/internal/input/petab"
	"abcdb/internal/input/problem"
	"abcdb/sampler"
	"abcdb/simulators"
)

var example = must(fs.Sub(abcdb.Files, "examples/petab"))

// edited writes the bundled example with some text replaced, from triples of
// file, old and new, and returns its YAML file.
func edited(t *testing.T, edits ...string) string {
	t.Helper()
	dir := t.TempDir()
	must(problem.WriteExample("petab", dir))
	for e := range slices.Chunk(edits, 3) {
		path := filepath.Join(dir, e[0])
		text := string(must(os.ReadFile(path)))
		if !strings.Contains(text, e[1]) {
			t.Fatalf("%s has no %q", e[0], e[1])
		}
		if err := os.WriteFile(path, []byte(strings.ReplaceAll(text, e[1], e[2])), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "problem.yaml")
}

// signal solves the example, which is linear, at its nominal values.
func signal(experiment string, t float64) float64 {
	relax := func(from, ligand, t float64) float64 {
		on := 0.02 + 0.1*ligand
		return on/(on+0.2) + (from-on/(on+0.2))*math.Exp(-(on+0.2)*t)
	}
	rest := relax(0, 0, math.Inf(1))
	if experiment == "low_dose" {
		return 100 * relax(rest, 1, t)
	}
	return 100 * relax(relax(rest, 5, min(t, 10)), 0, max(t-10, 0))
}

func TestExampleMatchesItsClosedForm(t *testing.T) {
	for name, edits := range map[string][]string{
		"as it is":           nil,
		"steady state":       {"measurements.tsv", "low_dose\t30", "low_dose\tinf"},
		"names of results":   {"parameters.tsv", "gain", "weight", "observables.tsv", "gain", "weight", "parameters.tsv", "k_on", "K_OFF", "model.xml", "k_on", "K_OFF"},
		"outside the model":  {"observables.tsv", "gain * Kp", "factor * Kp", "conditions.tsv", "none\t", "none\tfactor\tgain\nnone\t"},
		"another observable": {"observables.tsv", "signal\tgain * Kp", "share\t1 - K\t1\nsignal\tgain * share"},
	} {
		p := load(t, edited(t, edits...))
		for _, r := range []simulators.Request{{Noiseless: true}, {Noiseless: true, Times: []float64{3, 11, 50}}} {
			layout := p.Layout(r)
			for i, got := range simulate(t, p, r).Output {
				if want := signal(layout.Conditions[i], layout.Times[i]); !(math.Abs(got/want-1) < 1e-4) {
					t.Errorf("%s: %s at %v is %v, want %v", name, layout.Conditions[i], layout.Times[i], got, want)
				}
			}
		}
	}
}

func TestPriorsOfVersionOne(t *testing.T) {
	for row, want := range map[string]string{
		"log10\t0.1\t10\t\t":                        "loguniform(0.1, 10)",
		"lin\t0\t10\t\t":                            "uniform(0, 10)",
		"log10\t0.1\t10\tuniform\t0;5":              "uniform(0.1, 5)",
		"log\t1\t100\tparameterScaleUniform\t0;99":  "loguniform(1, 100)",
		"log10\t0.1\t10\tparameterScaleNormal\t0;1": fmt.Sprintf("truncated(lognormal(0, %v), 0.1, 10)", math.Ln10),
		"lin\t0\tinf\tparameterScaleLaplace\t1;2":   "truncated(laplace(1, 2), 0, +Inf)",
		"log10\t0\tinf\tlogNormal\t1;2":             "lognormal(1, 2)",
	} {
		files := map[string]string{
			"p": "parameterId\testimate\tparameterScale\tlowerBound\tupperBound\tobjectivePriorType\tobjectivePriorParameters\nk_on\t1\t" + row,
			"o": "observableId\tobservableFormula\tnoiseFormula\ny\tKp\t1", "c": "conditionId\nc", "x": string(must(fs.ReadFile(example, "model.xml"))),
			"m": "observableId\tsimulationConditionId\ttime\tmeasurement\ny\tc\t1\t1",
		}
		const index = "format_version: 1\nparameter_file: p\nproblems:\n- {sbml_files: [x], observable_files: [o], condition_files: [c], measurement_files: [m]}"
		p, err := petab.Read("y", []byte(index), func(path string) ([]byte, error) { return []byte(files[path]), nil })
		if err != nil || p.Parameters[0].Prior.String() != want {
			t.Errorf("%q: got %v, %v; want %s", row, p, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	doubling := "o0\tKp\t1\n"
	for i := range 40 {
		doubling += fmt.Sprintf("o%d\to%d + o%[2]d\t1\n", i+1, i)
	}
	for _, c := range [][4]string{
		{"problem.yaml", "[conditions.tsv]", "[gone.tsv]", "gone.tsv"},
		{"problem.yaml", "model.xml", "https://example.org/model.xml", "is a URL"},
		{"problem.yaml", "[parameters.tsv]", "[parameters.tsv", "problem.yaml: line"},
		{"problem.yaml", "[parameters.tsv]", "{a: b}", "problem.yaml: line 6"},
		{"problem.yaml", "measurement_files", "measurements", "no measurements"},
		{"problem.yaml", "language: sbml", "language: pysb", `"pysb"`},
		{"problem.yaml", "2.0.0", "3", "versions 1 and 2"},
		{"problem.yaml", "model_files", "extensions: {sciml: {required: true}}\nmodel_files", `extension "sciml"`},
		{"model.xml", "</model>", "", "model.xml"},
		{"parameters.tsv", "\t", ",", "parameters.tsv: line 1: the table has no column parameterId"},
		{"parameters.tsv", "0.02\t", "0,02\t", `parameters.tsv: line 2: nominalValue is "0,02"`},
		{"parameters.tsv", "k_on", "k_off", "line 4: the parameter k_off is given twice"},
		{"parameters.tsv", "1\t0.1\ttrue\texponential\t0.2", "inf\t0.1\ttrue", "line 6: sigma: its prior is uniform"},
		{"parameters.tsv", "exponential", "exponental", `did you mean "exponential"`},
		{"observables.tsv", "* Kp", "* Kpp", `observables.tsv: line 2: observableFormula of signal: neither the model nor the parameter table has it: unknown id "Kpp"`},
		{"observables.tsv", "* Kp", "* signal", "cycle: signal, signal"},
		{"observables.tsv", "gain * Kp", strings.Repeat("(", 9999), "limit of 100 levels"},
		{"observables.tsv", "signal\tgain * Kp", doubling + "signal\to40", "limit of 100000 characters"},
		{"observables.tsv", "gain", "observableParameter1_signal", "measurements.tsv: line 2: observableParameters has 0 values"},
		{"conditions.tsv", "low\tligand", "low\tlygand", `conditions.tsv: line 3: neither the model nor an observable has it: unknown target "lygand"`},
		{"conditions.tsv", "low\tligand", "low\tk_on", "line 3: k_on is in the parameter table"},
		{"experiments.tsv", "10\tnone", "0\tnone", "experiments.tsv: line 6: the experiment washout sets ligand twice"},
		{"experiments.tsv", "0\tlow", "0\tlo", `line 3: unknown conditionId "lo"`},
		{"experiments.tsv", "0\tlow", "2\tlow", "measurements.tsv: line 2: the time 0 is before"},
		{"measurements.tsv", "signal\twashout", "signl\twashout", `line 9: unknown observableId "signl"`},
		{"measurements.tsv", "washout\t30\t", "washout\t30\t-", "line 18: the measurement is -"},
		{"measurements.tsv", "signal\twashout\t20", "\"signal\twashout\t20", "line 17: a quote is not closed"},
	} {
		if _, err := problem.Load(edited(t, c[:3]...), nil); !errors.Is(err, sampler.ErrInput) || !strings.Contains(err.Error(), c[3]) {
			t.Errorf("got %.300v\nwant bad input with: %s", err, c[3])
		}
	}
}

// FuzzRead replaces one of the example's files, other than its model.
func FuzzRead(f *testing.F) {
	names := append(must(fs.Glob(example, "*.tsv")), "problem.yaml")
	for i, name := range names {
		f.Add(uint8(i), must(fs.ReadFile(example, name)))
	}
	f.Fuzz(func(t *testing.T, which uint8, content []byte) {
		open := func(path string) ([]byte, error) {
			if path == names[int(which)%len(names)] {
				return content, nil
			}
			return fs.ReadFile(example, path)
		}
		p, err := petab.Read("problem.yaml", must(open("problem.yaml")), open)
		if err != nil {
			return
		}
		for _, m := range p.Model.Measurements {
			if math.IsNaN(p.Data.Values[m.Cell]) || m.Expression == "" {
				t.Errorf("%s has no value, or no expression", m.Place)
			}
		}
	})
}
