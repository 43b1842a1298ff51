package acceptance

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"abcdb"
)

var writeFixtures = flag.String("write-fixtures", "", "make a new `folder` of stored databases, such as testdata/format2")

// Each run stops at its budget in the middle of sampling.
var fixtures = map[string]string{
	"ejmcmc":     "toy --set surrogate.online=all --max-simulations 700",
	"lookahead":  "ode --method oejmcmc --epsilon 6 --lookahead 3 --max-simulations 500",
	"damcmc":     "toy --method damcmc --set cheap.builtin=toy --max-simulations 270",
	"gpabc":      "toy --method gpabc --iterations 100",
	"rejection":  "sir --method rejection --epsilon 200 --set model.keep_outputs=accepted --max-simulations 200",
	"ejasmc":     "toy --method ejasmc --kernel triangular --set distance.scale=mad --set distance.draws=100 --epsilon 0.1 --max-simulations 500",
	"importance": "toy --method importance --max-simulations 400",
}

func TestWriteFixtures(t *testing.T) {
	if *writeFixtures == "" {
		t.Skip("needs -write-fixtures")
	}
	// Mkdir fails on an existing folder: a release's files are never replaced.
	if err := os.Mkdir(*writeFixtures, 0o755); err != nil {
		t.Fatal(err)
	}
	kept := desk{t, *writeFixtures}
	for name, line := range fixtures {
		d := newDesk(t)
		_ = d.command("run --quiet --seed 1 --chains 2 --iterations 600 --particles 80 --set sampler.warmup=40 " +
			"--set surrogate.training=200 --set surrogate.design=smc " + line).Run() // its status is 3, or 0
		if strings.HasPrefix(name, "ej") {
			d.do("audit --quiet --max-simulations 50")
		}
		kept.write(name+".db", string(must(os.ReadFile(d.path("abc.db")))))
		kept.write(name+".txt", d.contents())
	}
}

// contents digests what a database shows, through the names of its release.
func (d desk) contents() string {
	var lines strings.Builder
	for _, query := range []string{
		"run_id, name, method, status, stop_reason, seed, epsilon FROM runs",
		"run_id, phase, chain, iteration, outcome, h, distance, surrogate_version, theta_1, w, bound_prior FROM proposals",
		"run_id, phase, seed, status, distance, seconds, message, theta_1, output FROM simulations",
		"run_id, surrogate_version, distance, theta_1, simulation_id FROM training_points",
		"run_id, phase, generation, epsilon, ess, n_sim FROM generations",
		"run_id, chain, iteration, parameter, value, weight FROM draws",
		"run_id, n_iter, n_pre, n_sim, n_acc, eff, n_sim_total FROM efficiency",
		"run_id, lost_mass, lower, upper, n_sim FROM audits",
		"* FROM posterior_1",
	} {
		rows := strings.Split(strings.TrimSpace(d.do("sql --format csv", "SELECT "+query)), "\n")
		slices.Sort(rows)
		fmt.Fprintf(&lines, "%s: %d rows, %.8x\n", query[strings.LastIndex(query, " ")+1:], len(rows)-1, sha256.Sum256([]byte(strings.Join(rows, "\n"))))
	}
	return lines.String()
}

func TestDatabasesOfEveryReleaseOpenAndResume(t *testing.T) {
	stored := must(filepath.Glob("testdata/format*/*.db"))
	if len(stored) < len(fixtures) {
		t.Fatalf("found only %v", stored)
	}
	for _, path := range stored {
		t.Run(path, func(t *testing.T) {
			t.Parallel()
			d := newDesk(t)
			released := string(must(os.ReadFile(path)))
			d.write("abc.db", released)
			if got, want := d.contents(), string(must(os.ReadFile(strings.TrimSuffix(path, ".db")+".txt"))); got != want {
				t.Errorf("it shows\n%s\nand its release showed\n%s", got, want)
			}
			for _, file := range must(fs.ReadDir(abcdb.Files, "queries")) {
				d.do("query " + strings.TrimSuffix(file.Name(), ".sql"))
			}
			for _, command := range []string{"runs", "status", "summary", "export --table simulations", "backup before.db"} {
				d.do(command)
			}
			drawn := d.drawn()
			if string(must(os.ReadFile(d.path("abc.db")))) != released {
				t.Error("reading changed the file")
			}

			const proposals = `SELECT n_iter FROM efficiency`
			before := d.number(proposals)
			d.do("resume --quiet --iterations 2000 --max-simulations 9000")
			d.wantSound()
			if d.number(proposals) <= before || d.text(`SELECT status FROM runs`) != "done" {
				t.Error("the run did not go on to its end")
			}
			now := d.drawn()
			if lost := slices.DeleteFunc(drawn, func(row string) bool { _, kept := slices.BinarySearch(now, row); return kept }); len(lost) > 0 {
				t.Errorf("%d rows are gone or changed, such as %s", len(lost), lost[0])
			}
			if filepath.Base(filepath.Dir(path)) == "format1" {
				d.result().wantPosteriorOf(strings.TrimSuffix(filepath.Base(path), ".db"))
			}
			d.do("report -o report.html")
		})
	}
}

// drawn lists what resuming must keep: the decisions, the particles, and the
// draws unless they are a generation that a later one replaces.
func (d desk) drawn() []string {
	rows := strings.Split(d.do("sql --format csv", `
		SELECT 'proposal', proposal_id, outcome, distance, theta_1 FROM proposals
		UNION ALL SELECT phase, generation, particle, distance, theta_1 FROM particles
		UNION ALL SELECT 'draw', chain, iteration, weight, theta_1 FROM states
		WHERE NOT EXISTS (SELECT 1 FROM generations WHERE phase = 'sample')`), "\n")
	slices.Sort(rows)
	return rows
}

// resumedByItsRelease has the number of draws, and the sum of the iterations that
// they came from, once the release of format 1 had resumed each fixture. Methods
// that depend on the guard are left out, since that may be corrected.
var resumedByItsRelease = map[string]string{
	"damcmc":    "4000/3979120",
	"gpabc":     "4000/3996830",
	"lookahead": "4000/3991470",
	"rejection": "437/442969",
}

// toyKernels weight |y - 1| in the toy's fixtures whose method is exact.
var toyKernels = map[string]func(gap float64) float64{
	"ejmcmc": withinToy, "damcmc": withinToy, "importance": withinToy,
	"ejasmc": func(gap float64) float64 { return max(1-gap/(0.1*4.477), 0) }, // its learned scale
}

func withinToy(gap float64) float64 {
	if gap < 0.6 {
		return 1
	}
	return 0
}

func (r result) wantPosteriorOf(fixture string) {
	if want, known := resumedByItsRelease[fixture]; known {
		if got := r.text(`SELECT count(*) || '/' || sum(state_id & 4294967295) FROM states`); got != want {
			r.t.Errorf("the draws are %s, and its release went on to %s", got, want)
		}
	}
	kernel := toyKernels[fixture]
	if kernel == nil {
		return
	}
	const step = 0.02
	noise := distuv.Normal{Sigma: math.Sqrt(0.6)}
	var ends, masses []float64
	for theta := -6 + step/2; theta < 6; theta += step {
		mass := 0.0
		for y := step / 2; y < 2; y += step {
			mass += kernel(math.Abs(y-1)) * (noise.Prob(y-theta-2) + noise.Prob(y-theta+1))
		}
		ends, masses = append(ends, theta+step/2), append(masses, mass)
	}
	below, marginal, gap := floats.CumSum(masses, masses), r.sample.Marginal(0), 0.0
	for i, end := range ends {
		gap = max(gap, math.Abs(marginal.Below(end)-below[i]/below[len(below)-1]))
	}
	// Kolmogorov's 99.9% point, and the mass that the surrogate may remove.
	r.want("KS", gap, 0, 1.95/math.Sqrt(r.ess)+0.02)
}
