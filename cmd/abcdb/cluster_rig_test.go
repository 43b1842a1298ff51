//go:build unix

package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"abcdb/db"
	"abcdb/internal/output/export"
	"abcdb/internal/output/runsql"
	"abcdb/internal/output/table"
	"abcdb/internal/tests/natstest"
	"abcdb/internal/tests/testenv"
)

const clusterProblem = `
[model]
command = ["python3", "-S", "sim.py"]
protocol = "jsonl"
observed = "observed.csv"

[parameters]
a = "uniform(-3, 3)"

[sampler]
seed = 5
epsilon = 1
particles = 64
chains = 2
warmup = 20
iterations = 60

[surrogate]
training = 150
design = "prior"
`

// clusterScript logs each seed, and fails now and then with all that it can see.
// After ten simulations it waits for as long as a file "hold" exists.
const clusterScript = `
import json, os, random, sys, time

for n, line in enumerate(sys.stdin):
    job = json.loads(line)
    with open("calls", "a") as calls:
        print(job["seed"], file=calls)
    if n >= int(os.environ.get("HOLD_AFTER", 10)) and os.path.exists("hold"):
        open("holding", "w").close()
        while os.path.exists("hold"):
            time.sleep(0.02)
    time.sleep(float(os.environ.get("SIMULATION_SECONDS", 0)))
    if job["seed"] % 50 == 0:
        answer = {"error": str([v for k, v in os.environ.items() if k.startswith("NATS")])}
    else:
        answer = {"output": [job["theta"]["a"] + random.Random(job["seed"]).gauss(0, 1)]}
    print(json.dumps({"id": job["id"], **answer}), flush=True)
`

const clusterSecret = "s3cret-of-the-cluster"

// A site is a server that wants a password, and the processes that use it.
type site struct {
	testing.TB
	program string
	server  *natstest.Server
	env     []string
	// more is added to the problem file.
	more string
}

// installProgram puts the abcdb of TestMain in a folder with Python.
func installProgram(t testing.TB) string {
	if testing.Short() {
		t.Skip("starts many processes")
	}
	bin := t.TempDir()
	for name, target := range map[string]string{"python3": testenv.Python(t), "abcdb": testenv.Program(t, "abcdb")} {
		if err := os.Symlink(target, filepath.Join(bin, name)); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(bin, "abcdb")
}

func newSite(t testing.TB, program string, kind natstest.Kind) *site {
	config := fmt.Sprintf("authorization { user: ann, password: %q, timeout: 30 }", clusterSecret)
	return &site{TB: t, program: program, server: natstest.Start(t, kind, config)}
}

func (s *site) url() string { return "nats://ann:" + clusterSecret + "@" + s.server.Address }

// folder returns a new copy of the problem.
func (s *site) folder() string {
	dir := s.TempDir()
	for name, content := range map[string]string{"problem.toml": clusterProblem + s.more, "sim.py": clusterScript, "observed.csv": "y\n0.5\n"} {
		s.write(dir, name, content)
	}
	return dir
}

func (s *site) write(dir, name, content string) {
	if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
		s.Fatal(err)
	}
}

// run returns the output of a command that must succeed.
func (s *site) run(dir string, args ...string) string {
	s.Helper()
	return s.start(dir, nil, args...).wait(0)
}

// worker takes its credentials from the environment.
func (s *site) worker(dir string, slots int, args ...string) *node {
	env := []string{"NATS_URL=" + s.server.URL(), "NATS_USER=ann", "NATS_PASSWORD=" + clusterSecret}
	n := s.start(dir, env, append([]string{"worker", "--workers", strconv.Itoa(slots)}, args...)...)
	n.await("connected to")
	return n
}

func (s *site) simulations(dir string) int {
	s.Helper()
	return s.count(dir, "SELECT sum(n_sim_total) FROM efficiency")
}

// read lends out the newest run of a folder. A process for each look would take
// most of the tests' time.
func (s *site) read(dir string, use func(export.Job) error) {
	s.Helper()
	database, err := db.OpenReadOnly(s.Context(), filepath.Join(dir, "abc.db"))
	if err != nil {
		s.Fatal(err)
	}
	defer database.Close()
	run, err := database.Find(s.Context(), "")
	if err == nil {
		err = use(export.Job{DB: database, Run: run, Format: table.CSV})
	}
	if err != nil {
		s.Fatal(err)
	}
}

func (s *site) count(dir, query string) (n int) {
	s.Helper()
	s.read(dir, func(j export.Job) error {
		counts, err := runsql.Column[int](s.Context(), j.DB, j.Run.ID, query)
		if err == nil {
			n = counts[0]
		}
		return err
	})
	return n
}

// results are a run's draws, proposals, checks and evidence.
func (s *site) results(dir string) string {
	s.Helper()
	var out strings.Builder
	s.read(dir, func(j export.Job) error {
		draws, err := j.Draws(s.Context(), &out, 1)
		if draws < 10 {
			s.Errorf("the run has only %d draws", draws)
		}
		fmt.Fprintln(&out, j.Run.Checks, j.Run.Evidence)
		return cmp.Or(err, j.Proposals(s.Context(), &out))
	})
	return out.String()
}

func (s *site) wantNothingLeft() {
	s.Helper()
	if left := s.server.Streams(nats.UserInfo("ann", clusterSecret)); len(left) > 0 {
		s.Errorf("left on the server: %v", left)
	}
}

func (s *site) wantSame(local, remote string) {
	s.Helper()
	if want, got := s.results(local), s.results(remote); got != want {
		s.Errorf("the results have %d bytes, and differ from the local run's %d", len(got), len(want))
	}
	files, _ := filepath.Glob(filepath.Join(remote, "abc.db*"))
	for _, file := range files {
		if content, _ := os.ReadFile(file); bytes.Contains(content, []byte(clusterSecret)) {
			s.Errorf("%s holds the secret", file)
		}
	}
}
