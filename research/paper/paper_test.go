package main

import (
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"abcdb/db"
	"abcdb/internal/output/posterior"
	"abcdb/internal/tests/testenv"
)

// cell returns our number in a column of the first row that starts with label.
func cell(t *testing.T, markdown, label string, column int) float64 {
	t.Helper()
	for line := range strings.Lines(markdown) {
		if strings.HasPrefix(line, "| "+label+" |") {
			ours, _, _ := strings.Cut(strings.TrimSpace(strings.Split(line, "|")[column+1]), " ")
			x, err := strconv.ParseFloat(strings.ReplaceAll(ours, ",", ""), 64)
			if err != nil {
				t.Fatal(err)
			}
			return x
		}
	}
	t.Fatalf("no row %q in\n%s", label, markdown)
	return 0
}

func TestSmallRerun(t *testing.T) {
	testenv.Long(t)
	o := options{only: "toy,blowfly", path: filepath.Join(t.TempDir(), "paper.db"), seed: 1, scale: 0.01}
	var out strings.Builder
	if err := run(t.Context(), o, &out, io.Discard); err != nil {
		t.Fatal(err)
	}
	_, blowfly, found := strings.Cut(out.String(), "SYNTHETIC")
	if !found {
		t.Fatalf("the synthetic series is not named as such:\n%s", &out)
	}
	screened, unscreened := cell(t, blowfly, ejMCMCDefault.label, 2), cell(t, blowfly, oejMCMC.label, 2)
	if screened > 0.75*unscreened {
		t.Errorf("ejMCMC simulated %v times, and OejMCMC %v", screened, unscreened)
	}

	d, err := db.OpenReadOnly(t.Context(), o.path)
	if err != nil {
		t.Fatal(err)
	}
	defer d.Close()
	stored, err := d.Find(t.Context(), "blowfly-oejmcmc")
	if err != nil {
		t.Fatal(err)
	}
	if c := stored.Counts("sample"); c.Proposals != 5000 || float64(c.Simulated) != unscreened {
		t.Errorf("the file has %+v; want 5000 proposals and the %v simulations that were printed", c, unscreened)
	}
}

func TestRefusals(t *testing.T) {
	dir := t.TempDir()
	fresh, taken := filepath.Join(dir, "new.db"), filepath.Join(dir, "old.db")
	if err := os.WriteFile(taken, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for want, o := range map[string]options{
		`"blowfly"`:  {only: "blowfy", path: fresh, scale: 1},
		"-scale":     {only: "toy", path: fresh, scale: math.NaN()},
		"exists":     {only: "toy", path: taken, scale: 1},
		"absent.csv": {only: "toy", path: fresh, scale: 1, counts: filepath.Join(dir, "absent.csv")},
	} {
		if err := run(t.Context(), o, io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want an error with %s", err, want)
		}
	}
}

// Each of the toy's two bumps is a normal plus a uniform variable.
func TestToyPosterior(t *testing.T) {
	m := toyPosterior(1, 0.6)
	const n = 10_000
	variance := 0.0
	for k := range n {
		variance += math.Pow(m.Quantile((float64(k)+0.5)/n)-0.5, 2) / n
	}
	if want := 1.5*1.5 + 0.6 + 1.2*1.2/12; math.Abs(variance-want) > 0.002 {
		t.Errorf("variance %v, want %v", variance, want)
	}
}

func TestExactODE(t *testing.T) {
	if testing.Short() {
		t.Skip("solves the ODE many times")
	}
	p, err := (&lab{}).load("ode", 1)
	if err != nil {
		t.Fatal(err)
	}
	exact, err := exactODE(t.Context(), p, 60)
	if err != nil {
		t.Fatal(err)
	}
	for i, truth := range []float64{2, 1} {
		if lower, upper := exact[i].Quantile(0.001), exact[i].Quantile(0.999); truth < lower || truth > upper || upper-lower > 0.1 {
			t.Errorf("theta%d lies from %v to %v; want a narrow range around %v", i+1, lower, upper, truth)
		}
	}
}

func TestGapsBeyondTheAllowanceDisagree(t *testing.T) {
	uniformFrom := func(first int) []posterior.Marginal {
		var values, masses []float64
		for k := first; k < 10_000; k++ {
			values, masses = append(values, float64(k)), append(masses, 1)
		}
		return []posterior.Marginal{posterior.Tabulated(values, masses)}
	}
	for lost, want := range map[int]bool{100: true, 300: false} {
		g, agree := compareMarginals(uniformFrom(0), uniformFrom(lost), 0.02)
		if agree != want || math.Abs(g.size-float64(lost)/10_000) > 0.001 {
			t.Errorf("without %d of 10,000 points: gap %v, agree %v", lost, g.size, agree)
		}
	}
}
