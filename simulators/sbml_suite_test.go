package simulators

import (
	"archive/zip"
	"encoding/csv"
	"fmt"
	"io/fs"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
)

// A suiteCase is one of the SBML Test Suite's.
type suiteCase struct {
	model    []byte
	settings map[string]string
	// results has a row for each time, which is its first column.
	header  []string
	results [][]float64
}

func openSuite(t *testing.T, name string) fs.FS {
	archive, err := zip.OpenReader(testenv.SharedData(t, "../sbml/"+name))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { archive.Close() })
	return archive
}

func readCase(t *testing.T, suite fs.FS, id string) suiteCase {
	read := func(name string) string {
		content, err := fs.ReadFile(suite, id+"/"+name)
		if err != nil {
			t.Fatal(err)
		}
		return strings.TrimSpace(string(content))
	}
	c := suiteCase{model: []byte(read("model.xml")), settings: map[string]string{}}
	for line := range strings.Lines(read("settings.txt")) {
		name, value, _ := strings.Cut(line, ":")
		c.settings[name] = strings.TrimSpace(value)
	}
	for line := range strings.Lines(read("results.csv")) {
		if c.header == nil {
			c.header = commaSeparated(line)
		} else {
			c.results = append(c.results, numbers(line))
		}
	}
	return c
}

func commaSeparated(text string) []string { return strings.Fields(strings.ReplaceAll(text, ",", " ")) }

func numbers(text string) []float64 {
	var values []float64
	for _, field := range commaSeparated(strings.Trim(text, "()")) {
		v, _ := strconv.ParseFloat(field, 64)
		values = append(values, v)
	}
	return values
}

func (c suiteCase) number(setting string) float64 { return append(numbers(c.settings[setting]), 0)[0] }

// simulator shows the case's variables, with the default tolerances.
func (c suiteCase) simulator(solver string) (sampler.Simulator, error) {
	model, err := ReadSBML("model.xml", c.model)
	if err != nil {
		return nil, err
	}
	var r Request
	for i, steps := 0.0, c.number("steps"); i <= steps; i++ {
		r.Times = append(r.Times, c.number("start")+c.number("duration")*i/steps)
	}
	for _, id := range commaSeparated(c.settings["variables"]) {
		isSpecies := slices.ContainsFunc(model.Symbols(), func(s SBMLSymbol) bool { return s.ID == id && s.Kind == "species" })
		for _, unit := range []string{"amount", "concentration"} {
			if isSpecies && slices.Contains(commaSeparated(c.settings[unit]), id) {
				id = unit + "(" + id + ")"
			}
		}
		r.Show = append(r.Show, id)
	}
	return Model{Spec: EquationSpec{SBML: model, Solver: solver}}.NewSimulator(r)
}

func (c suiteCase) compare(t *testing.T, s sampler.Simulator) error {
	r, err := s.Simulate(t.Context(), nil, 1)
	if err != nil || r.Status != sampler.StatusOK {
		return fmt.Errorf("the simulation failed: %s", r.Message)
	}
	columns := len(c.header) - 1
	if len(r.Output) != columns*len(c.results) {
		return fmt.Errorf("%d values are not %d rows of %d", len(r.Output), len(c.results), columns)
	}
	for i, got := range r.Output {
		row := c.results[i/columns]
		want := row[1+i%columns]
		close := !math.IsInf(want, 0) && math.Abs(got-want) <= c.number("absolute")+c.number("relative")*math.Abs(want)
		if !close && got != want && !(math.IsNaN(got) && math.IsNaN(want)) {
			return fmt.Errorf("%s at t = %v is %v, not %v", c.header[1+i%columns], row[0], got, want)
		}
	}
	return nil
}

var refusedByName = regexp.MustCompile(`^model.xml, line \d+: .*(algebraic rules|fast reaction|package (comp|fbc)).* not supported`)

func TestSBMLSemanticSuite(t *testing.T) {
	if testing.Short() {
		t.Skip("long, and nothing in it is concurrent")
	}
	suite := openSuite(t, "semantic.zip")
	index, err := os.Open(testenv.SharedData(t, "../sbml/semantic.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer index.Close()
	rows, err := csv.NewReader(index).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	passed, refused := map[string]int{}, 0
	for _, row := range rows[1:] {
		id, expected := row[0], row[1]
		c := readCase(t, suite, id)
		s, err := c.simulator("")
		if err != nil && expected == "refuse" && refusedByName.MatchString(err.Error()) {
			refused++
			continue
		}
		if err == nil {
			err = c.compare(t, s)
		}
		if err != nil {
			t.Errorf("%s: %v", id, err)
			continue
		}
		passed[expected]++
	}
	t.Logf("%d cases that must pass do; of the others, %d pass and %d are refused by name", passed["pass"], passed["refuse"], refused)
}

func TestSBMLStochasticSuite(t *testing.T) {
	suite := openSuite(t, "stochastic.zip")
	// These have a species in a compartment of size 2, a rule, and each kind of event.
	ids, runs := []string{"00011", "00019", "00028", "00033"}, 1000
	if testenv.IsLong() {
		ids, _ = fs.Glob(suite, "0*")
		runs = 10_000
	} else if testing.Short() {
		ids = ids[2:3]
	}
	for _, id := range ids {
		t.Run(id, func(t *testing.T) {
			t.Parallel()
			c := readCase(t, suite, id)
			s, err := c.simulator("gillespie")
			if err != nil {
				t.Fatal(err)
			}
			var outputs [][]float64
			for seed := range int32(runs) {
				r, err := s.Simulate(t.Context(), nil, seed)
				if err != nil || r.Status != sampler.StatusOK {
					t.Fatal(err, r.Message)
				}
				outputs = append(outputs, r.Output)
			}
			// Neighbouring times are correlated, so chance misses come in runs.
			means, variances, all := c.misses(outputs)
			t.Logf("of %d values, %d means and %d variances are out of range", all, means, variances)
			if means+variances > all/10 {
				t.Fail()
			}
		})
	}
}

// misses counts the means and the variances that are outside the suite's ranges.
func (c suiteCase) misses(outputs [][]float64) (means, variances, all int) {
	variables, n := commaSeparated(c.settings["variables"]), float64(len(outputs))
	outside := func(z float64, setting string) int {
		if bounds := numbers(c.settings[setting]); z > bounds[0] && z < bounds[1] {
			return 0
		}
		return 1
	}
	for at, row := range c.results {
		for j, name := range variables {
			mean, sd := row[slices.Index(c.header, name+"-mean")], row[slices.Index(c.header, name+"-sd")]
			var sum, squares float64
			for _, output := range outputs {
				d := output[at*len(variables)+j] - mean
				sum, squares = sum+d, squares+d*d
			}
			if all++; sd > 0 || squares > 0 {
				means += outside(sum/math.Sqrt(n)/sd, "meanRange")
				variances += outside(math.Sqrt(n/2)*(squares/n/sd/sd-1), "sdRange")
			}
		}
	}
	return means, variances, all
}
