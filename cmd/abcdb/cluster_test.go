//go:build unix

package main

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"

	"abcdb/internal/tests/natstest"
	"abcdb/internal/tests/testenv"
)

// A midRun is a run on two workers, each with a simulation that cannot end yet.
type midRun struct {
	*site
	coordinator *node
	workers     []*node
}

func (m *midRun) resume() {
	m.coordinator = m.start(m.coordinator.cmd.Dir, nil, "resume", "--nats", m.url())
}

// longScenarios have their like in the tests of package cluster, without processes.
var longScenarios = []string{"worker stopped", "server restarted", "store lost"}

func TestCluster(t *testing.T) {
	t.Parallel()
	program := installProgram(t)
	scenario := func(name string, kind natstest.Kind, test func(*site)) {
		t.Run(name, func(t *testing.T) {
			if slices.Contains(longScenarios, name) {
				testenv.Long(t)
			}
			t.Parallel()
			test(newSite(t, program, kind))
		})
	}

	local := &site{TB: t, program: program}
	reference := local.folder()
	local.run(reference, troubledRun...)
	for name, trouble := range map[string]struct {
		server natstest.Kind
		cause  func(*midRun)
		// repeats says that a simulation may be lost, and run again.
		repeats bool
	}{
		"worker killed": {natstest.Installed, func(m *midRun) { m.workers[0].stop(syscall.SIGKILL) }, true},
		"worker stopped": {natstest.Embedded, func(m *midRun) {
			m.workers[0].stop(syscall.SIGTERM)
			m.workers[0].wait(143)
		}, true},
		"server restarted": {natstest.Installed, func(m *midRun) { m.server.Stop(); m.server.Start() }, true},
		"store lost":       {natstest.Embedded, func(m *midRun) { m.server.Stop(); m.server.LoseStore(); m.server.Start() }, true},
		"coordinator killed": {natstest.Installed, func(m *midRun) {
			m.coordinator.stop(syscall.SIGKILL)
			m.resume()
		}, false},
		"coordinator interrupted": {natstest.Embedded, func(m *midRun) {
			m.coordinator.stop(syscall.SIGINT)
			m.coordinator.wait(130)
			m.coordinator.await("--nats " + m.server.URL())
			m.resume()
		}, false},
	} {
		scenario(name, trouble.server, func(s *site) { runThroughTrouble(s, reference, troubledRun, trouble.cause, trouble.repeats) })
	}
	scenario("broken worker", natstest.Installed, func(s *site) { runWithBrokenWorker(s, reference) })
	scenario("mismatch", natstest.Embedded, runWithChangedScript)
	scenario("refusals", natstest.Embedded, runRefused)
}

func TestKilledWorkersChangeNoDrawOfExactOrLearned(t *testing.T) {
	testenv.Long(t)
	program := installProgram(t)
	for method, target := range map[string]string{"exact": "--ess=300", "learned": "--max-simulations=400"} {
		t.Run(method, func(t *testing.T) {
			t.Parallel()
			s := newSite(t, program, natstest.Installed)
			s.env = []string{"HOLD_AFTER=2"} // the first batch of learned is small
			s.more = "[model.noise]\ny = \"normal(value, 2)\"\n"
			local, run := s.folder(), []string{"run", "problem.toml", "--quiet", "--method", method, target}
			s.run(local, run...)
			runThroughTrouble(s, local, run, func(m *midRun) { m.workers[0].stop(syscall.SIGKILL) }, true)
		})
	}
}

var troubledRun = []string{"run", "problem.toml", "--method", "ejasmc", "--quiet"}

func runThroughTrouble(s *site, local string, run []string, cause func(*midRun), repeats bool) {
	// Each worker checks whether its calls disturb each other, resuming checks three
	// stored seeds, and a stopped coordinator may have had trials under way.
	const slack = 2*8 + 3 + 2
	remote, folders := s.folder(), []string{s.folder(), s.folder()}
	m := &midRun{site: s}
	for _, dir := range folders {
		s.write(dir, "hold", "")
		m.workers = append(m.workers, s.worker(dir, 2, "problem.toml"))
	}
	m.coordinator = s.start(remote, nil, slices.Concat(run, []string{"--nats", s.url()})...)
	for _, dir := range folders {
		natstest.Eventually(s, "a simulation is held", func() bool {
			_, err := os.Stat(filepath.Join(dir, "holding"))
			return err == nil
		})
	}
	cause(m)
	for _, dir := range folders {
		_ = os.Remove(filepath.Join(dir, "hold"))
	}
	m.coordinator.wait(0)
	s.wantSame(local, remote)
	s.wantNothingLeft()

	calls := 0
	for _, dir := range folders {
		log, _ := os.ReadFile(filepath.Join(dir, "calls"))
		calls += bytes.Count(log, []byte("\n"))
	}
	// A failure runs on both workers, and one worker proves itself on the other's job.
	vetting := s.count(local, "SELECT count(*) + 1 FROM simulations WHERE status <> 'ok'")
	if want, stored := s.simulations(local), s.simulations(remote); stored != want || calls < want || calls > want+vetting+slack && !repeats {
		s.Errorf("%d simulations ran and %d are stored; the local run has %d", calls, stored, want)
	}
}

func runWithBrokenWorker(s *site, local string) {
	remote, theirs := s.folder(), s.folder()
	s.write(theirs, "random.py", "def Random(seed): raise ImportError('a broken installation')\n")
	broken := s.worker(theirs, 4, "problem.toml")
	coordinator := s.start(remote, nil, slices.Concat(troubledRun, []string{"--nats", s.url()})...)
	coordinator.await(fmt.Sprintf(":%d:", broken.cmd.Process.Pid))
	coordinator.await("is set aside")
	broken.await("a broken installation")
	broken.wait(1)
	healthy := s.worker(s.folder(), 2, "problem.toml")
	coordinator.wait(0)
	s.wantSame(local, remote)
	const failures = "SELECT count(*) FROM simulations WHERE status <> 'ok'"
	named := s.count(remote, fmt.Sprintf("%s AND worker LIKE '%%:%d:%%'", failures, healthy.cmd.Process.Pid))
	if want := s.count(local, failures); named != want || want == 0 {
		s.Errorf("%d of %d failures name their worker", named, want)
	}
}

func runWithChangedScript(s *site) {
	ours, theirs := s.folder(), s.folder()
	s.write(theirs, "sim.py", clusterScript+"# changed\n")
	worker := s.worker(theirs, 1, "problem.toml")
	coordinator := s.start(ours, nil, "run", "problem.toml", "--method", "rejection", "--quiet", "--nats", s.url())
	worker.await("differs from this worker in its script")
	coordinator.await("differs from this run in its script")
	coordinator.await("no worker")
	coordinator.stop(syscall.SIGINT)
	if n := s.simulations(ours); n != 0 {
		s.Errorf("%d simulations came from the wrong script", n)
	}
	s.write(ours, "sim.py", clusterScript+"# changed\n")
	s.run(ours, "resume", "--allow-changed-script", "--nats", s.url())

	s.write(theirs, "sim.py", clusterScript+"# changed under the worker\n")
	coordinator = s.start(ours, nil, "run", "problem.toml", "--method", "rejection", "--quiet", "--nats", s.url())
	worker.await("the script has changed")
	worker.wait(1)
	coordinator.stop(syscall.SIGINT)
}

func runRefused(s *site) {
	dir := s.folder()
	for _, c := range []struct {
		status int
		says   string
		args   []string
	}{
		{2, "needs --nats", []string{"worker", "toy"}},
		{2, "percent-encode", []string{"run", "toy", "--nats", "nats://ann:" + clusterSecret + "/@" + s.server.Address}},
		{1, "uthorization", []string{"run", "toy", "--nats", "nats://bob:" + clusterSecret + "@" + s.server.Address}},
		{1, "uthorization", []string{"worker", "toy", "--nats", s.server.URL(), "--token", clusterSecret}},
	} {
		n := s.start(dir, []string{"NATS_URL="}, c.args...)
		n.wait(c.status)
		n.await(c.says)
	}
	if _, err := os.Stat(filepath.Join(dir, "abc.db")); err == nil {
		s.Error("a refused run made a database")
	}
}

func TestAHungWorkerDoesNotDefeatTheTimeLimit(t *testing.T) {
	t.Parallel()
	s := newSite(t, installProgram(t), natstest.Embedded)
	local, remote, theirs := s.folder(), s.folder(), s.folder()
	run := []string{"run", "problem.toml", "--method", "rejection", "--quiet"}
	here := s.start(local, nil, run...)
	s.env = []string{"HOLD_AFTER=2"}
	s.write(theirs, "hold", "")
	s.worker(theirs, 2, "problem.toml")
	coordinator := s.start(remote, nil, append(run, "--max-time", "1s", "--nats", s.url())...)
	coordinator.wait(3)
	coordinator.await("simulations still unfinished")

	_ = os.Remove(filepath.Join(theirs, "hold"))
	s.run(remote, "resume", "--max-time", "1h", "--nats", s.url())
	here.wait(0)
	s.wantSame(local, remote)
}
