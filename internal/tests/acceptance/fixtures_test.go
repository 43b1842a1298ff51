package acceptance

import (
	"database/sql"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

var writeFixtures = flag.Bool("write-fixtures", false, "make the folder of stored databases for the present format")

// A fixture is a database whose newest run can go on.
type fixture struct {
	// since is the first format that has it.
	since int
	// commands make it, and resume has the flags that take it to its end.
	commands []string
	resume   string
	// want looks at the draws after that.
	want func(r result)
}

const auditFixture = "audit --max-simulations 50"

// Each run stops at its budget in the middle of sampling.
var fixtures = map[string]fixture{
	"ejmcmc":     abcFixture(toyPosterior(withinToy), "toy --set surrogate.online=all --max-simulations 700", auditFixture),
	"lookahead":  abcFixture(asItsRelease("4000/3991470"), "ode --method oejmcmc --epsilon 6 --lookahead 3 --max-simulations 500"),
	"damcmc":     abcFixture(asItsRelease("4000/3979120"), "toy --method damcmc --set cheap.builtin=toy --max-simulations 270"),
	"gpabc":      abcFixture(asItsRelease("4000/3996830"), "toy --method gpabc --iterations 100"),
	"rejection":  abcFixture(asItsRelease("437/442969"), "sir --method rejection --epsilon 200 --set model.keep_outputs=accepted --max-simulations 200"),
	"importance": abcFixture(toyPosterior(withinToy), "toy --method importance --max-simulations 400"),
	"ejasmc": abcFixture(toyPosterior(withinScaledToy),
		"toy --method ejasmc --kernel triangular --set distance.scale=mad --set distance.draws=100 --epsilon 0.1 --max-simulations 500", auditFixture),

	// The evidence of flu is by quadrature, and the others' by unbroken runs of format 2.
	"exact":      exactFixture(-67.24, "flu --set surrogate.screen=true --max-simulations 2400", "predict --draws 20"),
	"conditions": exactFixture(-49.85, "doses --max-simulations 700"),
	"petab":      exactFixture(-54.06, "petab --max-simulations 700"),

	"learned": {2, []string{"import toy table.csv", "refine --seed 1"}, "--max-simulations 200", toyPosterior(nil)},
}

func abcFixture(want func(result), run string, then ...string) fixture {
	const small = "run --seed 1 --chains 2 --iterations 600 --particles 80 --set sampler.warmup=40 --set surrogate.training=200 --set surrogate.design=smc "
	return fixture{1, append([]string{small + run}, then...), "--iterations 2000 --max-simulations 9000", want}
}

func exactFixture(logEvidence float64, run string, then ...string) fixture {
	return fixture{2, append([]string{"run --seed 1 --ess 1000 " + run}, then...), "--max-simulations 150000", func(r result) {
		slack := 0.03 + 4*r.number(`SELECT se FROM evidence`)
		r.want("log evidence", r.number(`SELECT log_evidence FROM evidence`), logEvidence-slack, logEvidence+slack)
	}}
}

func fixtureFolder(format int) string { return filepath.Join("testdata", fmt.Sprint("format", format)) }

func TestWriteFixtures(t *testing.T) {
	if !*writeFixtures {
		t.Skip("needs -write-fixtures")
	}
	// Mkdir fails on an existing folder: a release's files are never replaced.
	format := len(shownSince)
	kept := desk{t, fixtureFolder(format)}
	if err := os.Mkdir(kept.folder, 0o755); err != nil {
		t.Fatal(err)
	}
	for name, f := range fixtures {
		d := newDesk(t)
		d.write("table.csv", toyTable())
		for _, line := range f.commands {
			c := d.command(line + " --quiet")
			if err := c.Run(); err != nil && c.ProcessState.ExitCode() != 3 {
				t.Fatalf("%s: %s", line, c.Stderr)
			}
		}
		// An import names its file in full, which is the writer's own business.
		file := must(sql.Open("sqlite", d.path("abc.db")))
		must(file.Exec(`UPDATE streams SET description = json_set(description, '$.file', 'table.csv') WHERE phase = 'import'; VACUUM`))
		if err := file.Close(); err != nil {
			t.Fatal(err)
		}
		kept.write(name+".db", string(must(os.ReadFile(d.path("abc.db")))))
		kept.write(name+".txt", d.contents(format))
	}
}

func toyTable() string {
	var table strings.Builder
	table.WriteString("theta,y\n")
	random := rand.New(rand.NewPCG(1, 1))
	for range 1000 {
		theta := 12*random.Float64() - 6
		fmt.Fprintf(&table, "%.4f,%.4f\n", theta, simulateToy(theta, random))
	}
	return table.String()
}

// asItsRelease takes the number of draws, and the sum of the iterations that they
// came from, once the release of format 1 had resumed the fixture. It is not
// for methods that depend on the guard, since that may be corrected.
func asItsRelease(want string) func(result) {
	return func(r result) {
		if got := r.text(`SELECT count(*) || '/' || sum(state_id & 4294967295) FROM states`); got != want {
			r.t.Errorf("the draws are %s, and its release went on to %s", got, want)
		}
	}
}

func withinToy(gap float64) float64 {
	if gap < 0.6 {
		return 1
	}
	return 0
}

// withinScaledToy has the scale that the fixture's distance learned.
func withinScaledToy(gap float64) float64 { return max(1-gap/(0.1*4.477), 0) }

// toyPosterior compares with that under a kernel of |y - 1|, or for nil with the true one.
func toyPosterior(kernel func(gap float64) float64) func(result) {
	const step = 0.02
	noise := distuv.Normal{Sigma: math.Sqrt(0.6)}
	density := func(y, theta float64) float64 { return noise.Prob(y-theta-2) + noise.Prob(y-theta+1) }
	likelihood := func(theta float64) (sum float64) {
		if kernel == nil {
			return density(1, theta)
		}
		for y := step / 2; y < 2; y += step {
			sum += kernel(math.Abs(y-1)) * density(y, theta)
		}
		return sum
	}
	return func(r result) {
		var ends, masses []float64
		for theta := -6 + step/2; theta < 6; theta += step {
			ends, masses = append(ends, theta+step/2), append(masses, likelihood(theta))
		}
		below, marginal, gap := floats.CumSum(masses, masses), r.sample.Marginal(0), 0.0
		for i, end := range ends {
			gap = max(gap, math.Abs(marginal.Below(end)-below[i]/below[len(below)-1]))
		}
		size := r.ess
		if kernel == nil { // it is worth the simulations that came within an sd of the data
			size = r.number(`SELECT count(*) FROM simulations WHERE abs(json_extract(output, '$[0]') - 1) < 0.77`)
		}
		// Kolmogorov's 99.9% point, and the mass that the surrogate may remove.
		r.want("KS", gap, 0, 1.95/math.Sqrt(size)+0.02)
	}
}
