//go:build unix

package acceptance

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"abcdb/internal/tests/testenv"
)

// A killable is a command that does much beside simulating, such as training or
// reading. So it is killed by the clock, and not by its simulator's calls.
type killable struct {
	name, before, command string
	// addsRun says that resume goes on with it; otherwise it is given again.
	addsRun, long bool
}

const abcRun = "run problem.toml --quiet --method rejection --iterations 600"

var killables = []killable{
	{name: "exact", command: "run problem.toml --method exact --ess 1500 --set model.noise.y=normal(value,2) --set surrogate.screen=false", addsRun: true, long: true},
	{name: "exact screened", command: "run flu --seed 1 --ess 300 --set surrogate.screen=true --journal delete", addsRun: true, long: true},
	{name: "learned", command: "run problem.toml --method learned --max-simulations 600", addsRun: true, long: true},
	{name: "refine", before: abcRun, command: "refine --run 1 --seed 2", addsRun: true, long: true},
	{name: "refine spending", before: abcRun, command: "refine --run 1 --seed 2 --max-simulations 300", addsRun: true, long: true},
	{name: "import", command: "import problem.toml table.csv", addsRun: true, long: true},
	{name: "predict", before: abcRun, command: "predict --draws 1000"},
}

// killsEach is how many kills one of the later commands gets.
func killsEach() int { return max(*kills/25, 1) }

func (k killable) prepare(t *testing.T) (d desk, runs float64) {
	d = newDesk(t)
	d.toyProblem(6*time.Millisecond, 25)
	if strings.Contains(k.command, "table.csv") {
		table := []byte("theta,y\n")
		for i := range 100_000 {
			table = fmt.Appendf(table, "%v,%v\n", float64(i%1000)/100-5, float64(i%777)/77)
		}
		d.write("table.csv", string(table))
	}
	if k.before == "" {
		return d, 0
	}
	d.do(k.before)
	return d, 1
}

// stored is all that a database holds of its runs, apart from times.
func (d desk) stored() map[string]string {
	all := map[string]string{}
	for _, query := range []string{
		"run_id, status, stop_reason FROM runs",
		"* FROM proposals",
		"run_id, phase, simulation_id, seed, status, distance, log_likelihood, theta_1, output FROM simulations",
		"* FROM draws", "* FROM efficiency", "* FROM evidence", "* FROM checks",
		"run_id, role, version, trained, hex(model) FROM fits",
	} {
		all[query[strings.LastIndex(query, " ")+1:]] = d.do("sql --format csv", "SELECT "+query)
	}
	return all
}

func TestKilledCommandsGoOnExactly(t *testing.T) {
	if testing.Short() {
		t.Skip("starts many processes")
	}
	t.Parallel()
	for i, k := range killables {
		t.Run(k.name, func(t *testing.T) {
			if k.long {
				testenv.Long(t)
			}
			t.Parallel()
			k.killAndCompare(t, rand.New(rand.NewPCG(2, uint64(i))))
		})
	}
}

func (k killable) killAndCompare(t *testing.T, random *rand.Rand) {
	whole, runs := k.prepare(t)
	began := time.Now()
	printed := whole.do(k.command + " --quiet")
	took, want := time.Since(began), whole.stored()

	// A kill can come too late, so it may take several rounds to get them all in.
	left := killsEach()
	for round := 0; left > 0; round++ {
		if round == 20 {
			t.Fatalf("%d kills never came in time", left)
		}
		d, _ := k.prepare(t)
		goOn := func() string {
			if k.addsRun && d.hasRun() && d.number(`SELECT count(*) FROM runs`) > runs {
				return "resume --quiet --workers 3"
			}
			return k.command + " --quiet"
		}
		for ; left > 0; left-- {
			c := d.start(d.command(goOn()))
			time.Sleep(time.Duration(random.Float64() * float64(took) * min(3/float64(killsEach()), 1)))
			if !d.kill(c) {
				took = took * 3 / 4 // the machine may have been busier at first
				break
			}
			if d.hasRun() {
				d.wantSound()
			}
		}
		if got := d.do(goOn()); !k.addsRun && got != printed {
			t.Errorf("it printed\n%s\nand without a kill\n%s", got, printed)
		}
		d.wantSound()
		for view, got := range d.stored() {
			if got != want[view] {
				t.Errorf("%s differs from that of the unbroken command", view)
			}
		}
	}
}

func TestKilledMigrationsLeaveEitherFormatWhole(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"1", "2"} {
		t.Run("format"+format, func(t *testing.T) { killMigrations(t, format) })
	}
}

func killMigrations(t *testing.T, format string) {
	const resume = "resume --quiet --iterations 600 --max-simulations 9000"
	fixture := string(must(os.ReadFile("testdata/format" + format + "/rejection.db")))
	whole := newDesk(t)
	whole.write("abc.db", fixture)
	drawn := whole.drawn()
	whole.do(resume)
	random, formats := rand.New(rand.NewPCG(3, 0)), map[string]int{}
	for range 2 * killsEach() {
		d := newDesk(t)
		d.write("abc.db", fixture)
		c := d.start(d.command(resume))
		// The migration is the first write, and lasts for as long as its journal.
		for deadline := time.Now().Add(2 * time.Second); time.Now().Before(deadline); time.Sleep(50 * time.Microsecond) {
			if _, err := os.Stat(d.path("abc.db-journal")); err == nil {
				break
			}
		}
		time.Sleep(time.Duration(random.ExpFloat64() * float64(10*time.Millisecond)))
		d.kill(c)
		d.wantSound()
		formats[d.text(`SELECT user_version FROM pragma_user_version`)]++
		if now := d.drawn(); slices.ContainsFunc(drawn, func(row string) bool { return !slices.Contains(now, row) }) {
			t.Error("rows are gone or changed")
		}
		if d.do(resume); d.do("export") != whole.do("export") {
			t.Error("the export differs from that of the unbroken run")
		}
	}
	if t.Log("formats after a kill:", formats); *kills >= 200 && formats[format] == 0 {
		t.Error("no kill came before the commit")
	}
}
