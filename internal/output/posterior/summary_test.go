package posterior

import (
	"bytes"
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"testing"

	"abcdb/db"
	"abcdb/internal/tests/testenv"
	"abcdb/internal/tests/testrun"
	"abcdb/sampler"
)

var record = flag.Bool("record", false, "write R's figures to "+recorded)

const recorded = "testdata/recorded.csv"

func cases() map[string][][]float64 {
	round := func(_ int, x float64) float64 { return math.Round(x) }
	all := map[string][][]float64{
		"independent":     walks(1, 4, 500, 0, 1),
		"ties":            walks(2, 4, 1000, 0.7, 0.2),
		"odd":             walks(3, 3, 333, 0.5, 0.5),
		"one_chain":       walks(4, 1, 1001, 0.8, 0.3),
		"slow_prime":      walks(5, 2, 2*2003, 0.999, 0.5),
		"antithetic":      walks(6, 2, 400, -0.9, 1),
		"integers":        mapped(walks(7, 4, 301, 0.6, 0.6), round),
		"two_values":      mapped(walks(8, 2, 200, 0.3, 1), func(_ int, x float64) float64 { return math.Copysign(1, x) }),
		"apart":           mapped(walks(9, 4, 200, 0.2, 1), func(c int, x float64) float64 { return x + float64(3*c) }),
		"unequal_spreads": mapped(walks(10, 4, 200, 0.2, 1), func(c int, x float64) float64 { return x * float64(1+c*c) }),
		"near_1e9":        mapped(walks(11, 2, 300, 0.5, 0.5), func(_ int, x float64) float64 { return 1e9 + x/16 }),
		"near_1e-13":      mapped(walks(12, 2, 300, 0.5, 0.5), func(_ int, x float64) float64 { return 1e-13 * (5 + x) }),
		"constant":        mapped(walks(13, 2, 50, 0, 1), func(int, float64) float64 { return 0.1 }),
		"each_constant":   walks(14, 3, 50, 0, 0),
		"one_constant":    append(walks(15, 2, 100, 0, 1), walks(16, 1, 100, 0, 0)...),
	}
	for length := 1; length <= 17; length++ {
		for _, chains := range []int{1, 4} {
			all[fmt.Sprintf("tiny_%dx%02d", chains, length)] = walks(uint64(100*chains+length), chains, length, 0.3, 0.8)
		}
	}
	return all
}

func (r Row) figures() []float64 {
	return []float64{r.Mean, r.Median, r.SD, r.MAD, r.Q5, r.Q95, r.Rhat, r.ESSBulk, r.ESSTail}
}

func compareWithR(t *testing.T, output []byte) {
	records, all := must(csv.NewReader(bytes.NewReader(output)).ReadAll()), cases()
	if len(records) != len(all)+1 {
		t.Fatalf("R has %d cases, and the test %d", len(records)-1, len(all))
	}
	for _, fields := range records[1:] {
		for i, got := range onlyRow(t, chainsOf(t, all[fields[0]]...)).figures() {
			want := must(strconv.ParseFloat(fields[i+1], 64))
			near(t, fields[0]+" "+records[0][i+1], got, want, 1e-9*math.Abs(want)+1e-25)
		}
	}
}

func TestAgreesWithRecordedFigures(t *testing.T) { compareWithR(t, must(os.ReadFile(recorded))) }

func TestAgreesWithR(t *testing.T) {
	command := exec.Command(testenv.Rscript(t, "posterior"), "testdata/summarise.R")
	input, all := bytes.NewBufferString("case,chain,value\n"), cases()
	for _, name := range slices.Sorted(maps.Keys(all)) {
		for c, chain := range all[name] {
			for _, x := range chain {
				fmt.Fprintf(input, "%s,%d,%x\n", name, c+1, x) // R misreads the last digit of some decimals
			}
		}
	}
	command.Stdin, command.Stderr = input, t.Output()
	output := must(command.Output())
	if *record {
		if err := os.WriteFile(recorded, output, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	compareWithR(t, output)
}

func TestUnequalChainsAreCutOnlyForDiagnostics(t *testing.T) {
	chains := walks(1, 3, 400, 0.5, 0.5)
	uneven := [][]float64{chains[0], chains[1][:251], chains[2][:300]}
	got := onlyRow(t, chainsOf(t, uneven...)).figures()
	pooled := onlyRow(t, chainsOf(t, slices.Concat(uneven...))).figures()
	cut := onlyRow(t, chainsOf(t, chains[0][:251], chains[1][:251], chains[2][:251])).figures()
	for i, want := range slices.Concat(pooled[:6], cut[6:]) {
		near(t, fmt.Sprint("figure ", i), got[i], want, 1e-12)
	}
}

func TestImportanceWeightsGiveTheTarget(t *testing.T) {
	// Draws from normal(0, 2), weighted to normal(1, 1), and scaled far from 1.
	rng := random(1)
	r := onlyRow(t, independent(t, "normal(0, 2)", 40_000, func() (float64, float64) {
		x := 2 * rng.NormFloat64()
		return x, 1e-200 * math.Exp(x*x/8-(x-1)*(x-1)/2)
	}))
	kishShare := math.Sqrt(7) / 4 * math.Exp(-1.0/7)
	near(t, "Kish share", r.ESSBulk/40_000, kishShare, 0.01)
	const worstError = 2.2 // that of the outer quantiles, for one draw
	for i, want := range []float64{1, 1, 1, 1, 1 - 1.6449, 1 + 1.6449, math.NaN(), r.ESSBulk, math.NaN()} {
		near(t, fmt.Sprint("figure ", i), r.figures()[i], want, 3*worstError/math.Sqrt(r.ESSBulk))
	}
}

func TestParticlesAreMergedOnlyForTheirSize(t *testing.T) {
	values := []float64{3, 1, 3, 2, 3, 1, 7}
	var draws []db.Draw
	for _, x := range values {
		draws = append(draws, db.Draw{Chain: 1, Weight: 1.0 / 7, State: int64(x), Theta: []float64{x}})
	}
	got := onlyRow(t, sampleOf(t, sampler.ASMC, "normal(0, 1)", draws))
	if want := onlyRow(t, chainsOf(t, values)); !slices.Equal(got.figures()[:6], want.figures()[:6]) {
		t.Errorf("particles give %v, and the same draws unweighted %v", got, want)
	}
	near(t, "Kish size", got.ESSBulk, 49.0/(9+4+1+1), 1e-12)
}

func TestThinning(t *testing.T) {
	f := testrun.NewFile(t)
	run := f.Run(t, db.NewRun{Problem: testrun.Problem(t, sampler.OejMCMC, 1, "mu ~ normal(0, 3)")},
		testrun.Model(func(theta []float64) (float64, error) { return theta[0], nil }))
	for most, want := range map[int64][2]int64{0: {2000, 1}, 2000: {2000, 1}, 700: {668, 3}} {
		if s := must(Load(t.Context(), f.DB, run, Options{MaxDraws: most})); s.Draws != want[0] || s.Thin != want[1] {
			t.Errorf("at most %d: %d draws, thinned by %d; want %v", most, s.Draws, s.Thin, want)
		}
	}
}

// A chain that hardly mixes needs the transform, here at twice a prime length.
func BenchmarkDescribe(b *testing.B) {
	for _, memory := range []float64{0.5, 0.9999} {
		for _, length := range []int{2 * 50_021, 2 * 500_009} {
			b.Run(fmt.Sprintf("memory=%v/draws=%d", memory, length), func(b *testing.B) {
				s := chainsOf(b, walks(1, 1, length, memory, 0.3)...)
				b.ReportAllocs()
				for b.Loop() {
					onlyRow(b, s)
				}
			})
		}
	}
}

func TestDerivedQuantityWithGaps(t *testing.T) {
	p := testrun.Problem(t, sampler.Rejection, 1, "x ~ normal(0, 10)")
	p.Derived = []string{"root", "never"}
	s := must(gather(p, 1, func(visit func(db.Draw) error) (err error) {
		for _, x := range []float64{-1, 1, 4, 9} {
			err = errors.Join(err, visit(db.Draw{Weight: 1, Theta: []float64{x}, Derived: []float64{math.Sqrt(x), math.NaN()}}))
		}
		return err
	}))
	rows := must(s.describe(t.Context()))
	near(t, "the mean of the roots", rows[1].Mean, 2, 1e-12)
	near(t, "their sd", rows[1].SD, 1, 1e-12)
	near(t, "their 95% quantile", rows[1].Q95, 2.9, 1e-12)
	near(t, "the mean of nothing", rows[2].Mean, math.NaN(), 0)
	near(t, "the share without a root", rows[1].Undefined, 0.25, 1e-12)
	near(t, "the share of nothing", rows[2].Undefined, 1, 0)
}
