//go:build unix

package main_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"abcdb/internal/cluster/natstest"
	"abcdb/internal/testenv"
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

// A node is one process of the program.
type node struct {
	site   *site
	cmd    *exec.Cmd
	stdout bytes.Buffer
	log    string
	exited chan struct{}
}

func (s *site) start(dir string, env []string, args ...string) *node {
	n := &node{site: s, cmd: exec.Command(s.program, args...), log: filepath.Join(s.TempDir(), "stderr"), exited: make(chan struct{})}
	stderr, err := os.Create(n.log)
	if err != nil {
		s.Fatal(err)
	}
	defer stderr.Close()
	n.cmd.Dir, n.cmd.Stdout, n.cmd.Stderr = dir, &n.stdout, stderr
	path := "PATH=" + filepath.Dir(s.program) + ":" + os.Getenv("PATH")
	n.cmd.Env = slices.Concat(os.Environ(), []string{path, "ABCDB_DB=abc.db"}, s.env, env)
	if err := n.cmd.Start(); err != nil {
		s.Fatal(err)
	}
	go func() { _ = n.cmd.Wait(); close(n.exited) }()
	s.Cleanup(func() {
		n.stop(syscall.SIGKILL)
		if strings.Contains(n.said()+n.stdout.String(), clusterSecret) {
			s.Errorf("%s printed the secret", args[0])
		}
		if s.Failed() {
			s.Logf("%s said:\n%s", args[0], n.said())
		}
	})
	return n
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

func (s *site) count(dir, query string) int {
	s.Helper()
	out := strings.Fields(s.run(dir, "sql", "--format", "csv", "SELECT ("+query+") AS n"))
	n, err := strconv.Atoi(out[1])
	if err != nil {
		s.Fatal(err)
	}
	return n
}

func (s *site) wantNothingLeft() {
	s.Helper()
	if left := s.server.Streams(nats.UserInfo("ann", clusterSecret)); len(left) > 0 {
		s.Errorf("left on the server: %v", left)
	}
}

func (s *site) wantSame(local, remote string) {
	s.Helper()
	for _, table := range [][]string{
		{"export"},
		{"export", "--table", "proposals"},
		{"sql", "SELECT (SELECT group_concat(name || value) FROM checks), (SELECT group_concat(log_evidence) FROM evidence)"},
	} {
		if want, got := s.run(local, table...), s.run(remote, table...); got != want || len(table) == 1 && strings.Count(got, "\n") < 10 {
			s.Errorf("%v has %d bytes, and differs from the local run's %d", table, len(got), len(want))
		}
	}
	files, _ := filepath.Glob(filepath.Join(remote, "abc.db*"))
	for _, file := range files {
		if content, _ := os.ReadFile(file); bytes.Contains(content, []byte(clusterSecret)) {
			s.Errorf("%s holds the secret", file)
		}
	}
}

func (n *node) said() string {
	said, _ := os.ReadFile(n.log)
	return string(said)
}

func (n *node) await(text string) {
	n.site.Helper()
	natstest.Eventually(n.site, "it says "+text, func() bool { return strings.Contains(n.said(), text) })
}

func (n *node) wait(status int) string {
	n.site.Helper()
	select {
	case <-n.exited:
	case <-time.After(2 * time.Minute):
		n.site.Fatalf("%s does not end", n.cmd.Args[1])
	}
	if got := n.cmd.ProcessState.ExitCode(); got != status {
		n.site.Fatalf("%s ended with status %d, want %d", n.cmd.Args[1], got, status)
	}
	return n.stdout.String()
}

func (n *node) stop(signal syscall.Signal) {
	_ = n.cmd.Process.Signal(signal) // it may have ended
	<-n.exited
}
