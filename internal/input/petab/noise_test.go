package petab_test

import (
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"abcdb/simulators"
)

// oneMeasurement writes a problem whose observable is 2 k = 5, with a noise
// parameter of 0.4, and which measures it once as 3.5.
func oneMeasurement(t *testing.T, version int, columns, cells string) string {
	t.Helper()
	dir := t.TempDir()
	files := map[string]string{
		"x":            string(must(fs.ReadFile(example, "model.xml"))),
		"p":            "parameterId\testimate\tlowerBound\tupperBound\tnominalValue\nk\t1\t1\t4\t2.5",
		"o":            "observableId\tobservableFormula\tnoiseFormula\t" + columns + "\ny\t2 * k\t0.4\t" + cells,
		"m":            "observableId\ttime\tmeasurement\ny\t1\t3.5",
		"problem.yaml": "format_version: 2.0.0\nparameter_files: [p]\nmodel_files: {x: {location: x, language: sbml}}\nobservable_files: [o]\nmeasurement_files: [m]",
	}
	if version == 1 {
		files["c"] = "conditionId\nc"
		files["m"] = "observableId\tsimulationConditionId\ttime\tmeasurement\ny\tc\t1\t3.5"
		files["problem.yaml"] = "format_version: 1\nparameter_file: p\nproblems:\n- {sbml_files: [x], observable_files: [o], condition_files: [c], measurement_files: [m]}"
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "problem.yaml")
}

func TestNoiseModelsMatchTheirClosedForms(t *testing.T) {
	const y, m, sigma = 5.0, 3.5, 0.4
	// A family has the density and the distribution function of a residual.
	type family struct{ density, below func(r float64) float64 }
	normal := family{
		func(r float64) float64 { return math.Exp(-r*r/(2*sigma*sigma)) / (sigma * math.Sqrt(2*math.Pi)) },
		func(r float64) float64 { return math.Erfc(-r/(sigma*math.Sqrt2)) / 2 },
	}
	laplace := family{
		func(r float64) float64 { return math.Exp(-math.Abs(r)/sigma) / (2 * sigma) },
		func(r float64) float64 { return 0.5 + math.Copysign(1-math.Exp(-math.Abs(r)/sigma), r)/2 },
	}
	// A scale has its slope at the measurement.
	type scale struct {
		of    func(float64) float64
		slope float64
	}
	lin, log, log10 := scale{func(x float64) float64 { return x }, 1}, scale{math.Log, 1 / m}, scale{math.Log10, 1 / (m * math.Ln10)}
	columns := map[int]string{1: "observableTransformation\tnoiseDistribution", 2: "noiseDistribution"}
	for _, c := range []struct {
		version int
		cells   string
		family
		scale
	}{
		{1, "", normal, lin}, {1, "lin\tnormal", normal, lin}, {1, "log\tnormal", normal, log}, {1, "log10\t", normal, log10},
		{1, "\tlaplace", laplace, lin}, {1, "log\tlaplace", laplace, log}, {1, "log10\tlaplace", laplace, log10},
		{2, "", normal, lin}, {2, "normal", normal, lin}, {2, "log-normal", normal, log}, {2, "log10-normal", normal, log10},
		{2, "laplace", laplace, lin}, {2, "log-laplace", laplace, log}, {2, "log10-laplace", laplace, log10},
	} {
		p := load(t, oneMeasurement(t, c.version, columns[c.version], c.cells))
		want := math.Log(c.density(c.of(m)-c.of(y)) * c.slope)
		if got := simulate(t, p, simulators.Request{Likelihood: true}).LogLikelihood; !(math.Abs(got-want) < 1e-12) {
			t.Errorf("version %d, %q: the log likelihood is %v, want %v", c.version, c.cells, got, want)
		}
		if got := simulate(t, p, simulators.Request{Noiseless: true}).Output[0]; !(math.Abs(got-y) < 1e-12) {
			t.Errorf("version %d, %q: without noise it gives %v, want %v", c.version, c.cells, got, y)
		}
		// Kolmogorov's statistic exceeds 1.95 once in 1,000 times.
		simulator, residuals := must(p.SimulatorFor(simulators.Request{})), make([]float64, 4000)
		for i := range residuals {
			residuals[i] = c.of(must(simulator.Simulate(t.Context(), p.Nominal(), int32(1+i))).Output[0]) - c.of(y)
		}
		slices.Sort(residuals)
		n, gap := float64(len(residuals)), 0.0
		for i, r := range residuals {
			gap = max(gap, math.Abs(c.below(r)-(float64(i)+0.5)/n))
		}
		if !(gap*math.Sqrt(n) < 1.95) {
			t.Errorf("version %d, %q: the draws are %v from their distribution", c.version, c.cells, gap)
		}
	}
}
