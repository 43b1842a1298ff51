// Package acceptance tests the built program as a whole: under faults, against
// reference posteriors, on stored databases, and for speed.
package acceptance

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"abcdb"
)

var binary string

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == simulatorFlag {
		serveToy(os.Args[2:])
		return
	}
	_ = flag.Set("test.parallel", "4") // many tests wait for a slow simulator; the command line still wins
	os.Exit(buildAndTest(m))
}

func buildAndTest(m *testing.M) int {
	folder := must(os.MkdirTemp("", "abcdb"))
	defer os.RemoveAll(folder)
	binary = filepath.Join(folder, "abcdb.exe") // Windows needs the ending, and others do not mind
	if out, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", binary, "abcdb/cmd/abcdb").CombinedOutput(); err != nil {
		fmt.Printf("building abcdb: %v\n%s", err, out)
		return 1
	}
	return m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A desk is an empty folder in which a user types commands.
type desk struct {
	t      testing.TB
	folder string
}

func newDesk(t testing.TB) desk { return desk{t, t.TempDir()} }

func (d desk) path(name string) string { return filepath.Join(d.folder, name) }

func (d desk) write(name, content string) {
	if err := os.WriteFile(d.path(name), []byte(content), 0o644); err != nil {
		d.t.Fatal(err)
	}
}

// command splits line at spaces, and takes more as they are.
func (d desk) command(line string, more ...string) *exec.Cmd {
	c := exec.Command(binary, append(strings.Fields(line), more...)...)
	c.Dir, c.Env = d.folder, append(os.Environ(), "ABCDB_DB=abc.db", "XDG_CACHE_HOME="+d.path("cache"))
	c.Stdout, c.Stderr = new(bytes.Buffer), new(bytes.Buffer)
	return c
}

// wantExit waits for a command, and returns its standard output and error.
func (d desk) wantExit(status int, c *exec.Cmd) (stdout, stderr string) {
	d.t.Helper()
	if c.Process == nil {
		d.start(c)
	}
	_ = c.Wait() // the status tells
	if got := c.ProcessState.ExitCode(); got != status {
		d.t.Fatalf("%v: status %d, want %d\n%s", c.Args[1:], got, status, c.Stderr)
	}
	return fmt.Sprint(c.Stdout), fmt.Sprint(c.Stderr)
}

func (d desk) start(c *exec.Cmd) *exec.Cmd {
	if err := c.Start(); err != nil {
		d.t.Fatal(err)
	}
	d.t.Cleanup(func() { _ = c.Process.Kill() })
	return c
}

func (d desk) do(line string, more ...string) string {
	d.t.Helper()
	stdout, _ := d.wantExit(0, d.command(line, more...))
	return stdout
}

// text answers a query that has one value.
func (d desk) text(query string) string {
	d.t.Helper()
	_, value, _ := strings.Cut(strings.TrimSpace(d.do("sql --format csv", "SELECT ("+query+") AS value")), "\n")
	return strings.Trim(value, `"`)
}

func (d desk) number(query string) float64 {
	d.t.Helper()
	value, err := strconv.ParseFloat(d.text(query), 64)
	if err != nil {
		d.t.Fatalf("%s: %v", query, err)
	}
	return value
}

// wantSound checks the file, each stored decision, and the stored counts.
func (d desk) wantSound() {
	d.t.Helper()
	decisions, _ := strings.CutSuffix(strings.TrimSpace(string(must(abcdb.Files.ReadFile("queries/decisions.sql")))), ";")
	got := d.text(`SELECT (SELECT group_concat(integrity_check) FROM pragma_integrity_check)
		|| '/' || (SELECT total(n_disagree) FROM (` + decisions + `))
		|| '/' || ((SELECT total(n_rows) FROM streams) - (SELECT count(*) FROM log))
		|| '/' || ((SELECT total(n_simulated) FROM streams) - (SELECT count(*) FROM all_simulations))`)
	if got != "ok/0.0/0.0/0.0" {
		d.t.Errorf("integrity / wrong decisions / miscounted rows / miscounted simulations: %s", got)
	}
}
