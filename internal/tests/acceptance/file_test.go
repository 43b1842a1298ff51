//go:build unix

package acceptance

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"abcdb/internal/tests/testenv"
)

func TestAFileSizeLimitStopsTheRunUntilThereIsRoom(t *testing.T) {
	t.Parallel()
	shell := testenv.Program(t, "sh")
	const run = "run toy --quiet --seed 1 --method oejmcmc --iterations 15000"
	whole := newDesk(t)
	whole.do(run)
	for _, journal := range []string{"wal", "delete"} {
		d := newDesk(t)
		c := d.command(run + " --journal " + journal)
		c.Path, c.Args = shell, append([]string{"sh", "-c", `ulimit -f 2000; exec "$@"`, "sh"}, c.Args...)
		if _, message := d.wantExit(1, c); !strings.Contains(message, "file-size limit") || !strings.Contains(message, "abcdb resume") ||
			!strings.Contains(message, "abc.db-wal") {
			t.Errorf("%s: %s", journal, message)
		}
		d.wantSound()
		d.do("resume --quiet")
		if d.do("export") != whole.do("export") {
			t.Errorf("%s: the export differs from that of the unbroken run", journal)
		}
	}
}

func TestTwoProgramsWriteWhileOthersRead(t *testing.T) {
	t.Parallel()
	sqlite := testenv.Program(t, "sqlite3")
	d, alone := newDesk(t), newDesk(t)
	d.toyProblem(time.Millisecond, 1)
	const second = "run toy --quiet --seed 2 --iterations 5000"
	alone.do(second)
	first := d.start(d.command("run problem.toml --quiet --iterations 1000000"))
	d.awaitCalls(50)
	other := d.start(d.command(second))
	for range 10 {
		out, err := exec.Command(sqlite, d.path("abc.db"), "SELECT count(*) FROM efficiency; SELECT count(*) FROM draws").CombinedOutput()
		if err != nil {
			t.Errorf("sqlite3: %v: %s", err, out)
		}
		d.wantSound()
	}
	d.wantExit(0, other)
	if d.do("export --run 2") != alone.do("export") {
		t.Error("sharing the file changed the draws")
	}
	if status := d.text(`SELECT group_concat(status, '/') FROM runs`); status != "running/done" || !d.kill(first) {
		t.Errorf("the runs are %s", status)
	}
}

func TestABackupOfALiveRunIsWholeAndResumes(t *testing.T) {
	t.Parallel()
	const simulations = `SELECT group_concat(seed || '/' || distance) FROM (SELECT * FROM simulations LIMIT 30)`
	for _, journal := range []string{"wal", "delete"} {
		d, elsewhere := newDesk(t), newDesk(t)
		d.toyProblem(6*time.Millisecond, 1) // each is a commit
		live := d.start(d.command("run problem.toml --quiet --workers 1 --method rejection --iterations 1000000 --journal " + journal))
		d.awaitCalls(40)
		d.do("backup copy.db")
		if !d.kill(live) {
			t.Fatal("the run had ended")
		}
		for _, taken := range []string{"copy.db", "abc.db", "abc.db-wal", "observed.csv", "none/copy.db"} {
			d.wantExit(2, d.command("backup "+taken))
		}
		elsewhere.write("abc.db", string(must(os.ReadFile(d.path("copy.db")))))
		elsewhere.wantSound()
		if got := elsewhere.text(simulations); got != d.text(simulations) || strings.Count(got, "/") != 30 {
			t.Errorf("%s: the copy has the simulations %s", journal, got)
		}
		before := d.calls()
		resumed := elsewhere.start(elsewhere.command("resume --quiet"))
		d.awaitCalls(before + 10)
		elsewhere.kill(resumed)
	}
}

func TestResumeFoldsInTheLogOfARunThatIsDone(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.toyProblem(10*time.Millisecond, 1)
	run := d.start(d.command("run problem.toml --quiet --method rejection --iterations 100 --workers 1"))
	d.awaitCalls(1)
	reader := exec.Command(testenv.Program(t, "sqlite3"), "-readonly", d.path("abc.db"))
	input := must(reader.StdinPipe())
	d.start(reader)
	must(input.Write([]byte("BEGIN; SELECT count(*) FROM proposals;\n")))
	if _, message := d.wantExit(0, run); !strings.Contains(message, "abc.db-wal") {
		t.Errorf("the run said: %s", message)
	}
	input.Close()
	d.wantExit(0, reader)
	d.do("resume --quiet")
	if files := must(filepath.Glob(d.path("abc.db*"))); len(files) != 1 || d.number(`SELECT n_iter FROM efficiency`) != 100 {
		t.Errorf("the database is %v, or lacks work", files)
	}
}

func TestACopyOpensFromAReadOnlyFolder(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	d.do("run toy --quiet --method rejection --iterations 2000")
	d.wantReadableFromAShelf()
	d.write("abc.db", string(must(os.ReadFile("testdata/format1/ejasmc.db"))))
	d.wantReadableFromAShelf()
}

func (d desk) wantReadableFromAShelf() {
	t := d.t
	sqlite, shelf := testenv.Program(t, "sqlite3"), newDesk(t)
	shelf.write("abc.db", string(must(os.ReadFile(d.path("abc.db")))))
	// Root may write anywhere, so it lets another user do the reading.
	var asGuest *syscall.SysProcAttr
	if os.Geteuid() == 0 {
		asGuest = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
	}
	for path, mode := range map[string]os.FileMode{
		shelf.path("abc.db"): 0o444, shelf.folder: 0o555, filepath.Dir(shelf.folder): 0o755, filepath.Dir(binary): 0o755,
	} {
		if err := os.Chmod(path, mode); err != nil {
			t.Fatal(err)
		}
	}
	t.Cleanup(func() { _ = os.Chmod(shelf.folder, 0o755) })

	export := shelf.command("export")
	export.SysProcAttr = asGuest
	if got, _ := shelf.wantExit(0, export); got != d.do("export") {
		t.Error("the copy's export differs")
	}
	count := exec.Command(sqlite, shelf.path("abc.db"), "SELECT count(*) FROM proposals")
	count.SysProcAttr = asGuest
	if out, err := count.CombinedOutput(); string(out) != d.text(`SELECT count(*) FROM proposals`)+"\n" {
		t.Errorf("sqlite3: %v: %s", err, out)
	}
}
