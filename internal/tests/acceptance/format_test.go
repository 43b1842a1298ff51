package acceptance

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"abcdb"
	"abcdb/internal/tests/testenv"
)

// shownSince has what each format added to the documented names.
var shownSince = [][]string{{
	"run_id, name, method, status, stop_reason, seed, epsilon FROM runs",
	"run_id, phase, chain, iteration, outcome, h, distance, surrogate_version, theta_1, w, bound_prior FROM proposals",
	"run_id, phase, seed, status, distance, seconds, message, theta_1, output FROM simulations",
	"run_id, surrogate_version, distance, theta_1, simulation_id FROM training_points",
	"run_id, phase, generation, epsilon, ess, n_sim FROM generations",
	"run_id, chain, iteration, parameter, value, weight FROM draws",
	"run_id, n_iter, n_pre, n_sim, n_acc, eff, n_sim_total FROM efficiency",
	"run_id, lost_mass, lower, upper, n_sim FROM audits",
	"* FROM posterior_1",
}, {
	"run_id, simulation_id, log_likelihood, worker FROM simulations",
	"run_id, generation, power FROM generations",
	"run_id, log_evidence, se FROM evidence",
	"run_id, name, parameter, value, passed FROM checks",
	"run_id, role, version, simulation_id FROM fit_simulations",
}}

// contents digests what a database shows, through the names of a format.
func (d desk) contents(format int) string {
	var lines strings.Builder
	for _, query := range slices.Concat(shownSince[:format]...) {
		rows := strings.Split(strings.TrimSpace(d.do("sql --format csv", "SELECT "+query)), "\n")
		slices.Sort(rows)
		fmt.Fprintf(&lines, "%s: %d rows, %.8x\n", query[strings.LastIndex(query, " ")+1:], len(rows)-1, sha256.Sum256([]byte(strings.Join(rows, "\n"))))
	}
	return lines.String()
}

func TestDatabasesOfEveryReleaseOpenAndResume(t *testing.T) {
	t.Parallel()
	for format := 1; format <= len(shownSince); format++ {
		for name, f := range fixtures {
			if f.since > format || testing.Short() && name != "ejasmc" {
				continue
			}
			t.Run(fmt.Sprintf("format%d/%s", format, name), func(t *testing.T) {
				if format > f.since && !strings.HasPrefix(name, "ej") {
					testenv.Long(t) // its older twin has the same method
				}
				t.Parallel()
				d := newDesk(t)
				d.wantReadAsReleased(format, name)
				d.wantResumed(f)
				f.want(d.result())
				d.do("report -o report.html")
			})
		}
	}
}

func (d desk) wantReadAsReleased(format int, name string) {
	path := filepath.Join(fixtureFolder(format), name)
	released := string(must(os.ReadFile(path + ".db")))
	d.write("abc.db", released)
	if got, want := d.contents(format), string(must(os.ReadFile(path+".txt"))); got != want {
		d.t.Errorf("it shows\n%s\nand its release showed\n%s", got, want)
	}
	for _, file := range must(fs.ReadDir(abcdb.Files, "queries")) {
		d.do("query " + strings.TrimSuffix(file.Name(), ".sql"))
	}
	for _, command := range []string{"runs", "status", "summary", "export --table simulations", "backup before.db"} {
		d.do(command)
	}
	if string(must(os.ReadFile(d.path("abc.db")))) != released {
		d.t.Error("reading changed the file")
	}
}

func (d desk) wantResumed(f fixture) {
	const work = `SELECT sum(n_iter + n_sim_total) FROM efficiency`
	drawn, before := d.drawn(), d.number(work)
	d.do("resume --quiet " + f.resume)
	d.wantSound()
	if d.number(work) <= before || d.text(`SELECT status FROM runs ORDER BY run_id DESC`) != "done" {
		d.t.Error("the run did not go on to its end")
	}
	now := d.drawn()
	if lost := slices.DeleteFunc(drawn, func(row string) bool { _, kept := slices.BinarySearch(now, row); return kept }); len(lost) > 0 {
		d.t.Errorf("%d rows are gone or changed, such as %s", len(lost), lost[0])
	}
}

// drawn lists what resuming must keep: the decisions, the simulations, the
// particles, and the draws unless later ones replace them.
func (d desk) drawn() []string {
	rows := strings.Split(d.do("sql --format csv", `
		SELECT 'proposal', proposal_id, outcome, distance, theta_1 FROM proposals
		UNION ALL SELECT 'simulation', simulation_id, status, distance, theta_1 FROM simulations WHERE kind <> 'ahead'
		UNION ALL SELECT phase, generation, particle, distance, theta_1 FROM particles
		UNION ALL SELECT 'draw', chain, iteration, weight, theta_1 FROM states
		WHERE NOT EXISTS (SELECT 1 FROM generations WHERE phase = 'sample' UNION SELECT 1 FROM runs WHERE method = 'learned')`), "\n")
	slices.Sort(rows)
	return rows
}
