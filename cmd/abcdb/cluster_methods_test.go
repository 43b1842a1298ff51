//go:build unix

package main

import (
	"slices"
	"sync"
	"testing"

	"abcdb/internal/tests/natstest"
	"abcdb/internal/tests/testenv"
)

func TestClusterGivesTheLocalDrawsOfEveryMethod(t *testing.T) {
	t.Parallel()
	s := newSite(t, installProgram(t), natstest.Installed)
	s.worker(s.folder(), 4, "problem.toml")
	var methods sync.WaitGroup
	for _, settings := range [][]string{
		{"oejmcmc", "--lookahead", "4"},
		{"mcmc"},
		{"rejection", "--iterations", "100"},
		{"asmc"},
		{"gpabc"},
		{"importance", "--max-simulations", "300"},
		{"damcmc", "--set", `cheap.command=["python3", "-S", "sim.py"]`, "--set", "cheap.protocol=jsonl", "--set", "cheap.epsilon=2"},
		{"ejmcmc"},
	} {
		// Each run waits two seconds at its first failure, so they go side by side.
		methods.Go(func() {
			t.Run(settings[0], func(t *testing.T) {
				if slices.Contains([]string{"mcmc", "rejection", "asmc", "gpabc", "ejmcmc"}, settings[0]) {
					testenv.Long(t) // the other scenarios have their ways of handing out jobs
				}
				own := *s
				own.TB = t
				local, remote := own.folder(), own.folder()
				own.runTwice(local, remote, append([]string{"run", "problem.toml", "--quiet", "--method"}, settings...)...)
				own.wantSame(local, remote)
				if settings[0] == "ejmcmc" {
					own.auditAndPredict(local, remote)
				}
			})
		})
	}
	methods.Wait()
	s.wantNothingLeft()
}

// runTwice wants the same output from a command with one local worker and with the cluster.
func (s *site) runTwice(local, remote string, command ...string) {
	s.Helper()
	here := s.start(local, nil, slices.Concat(command, []string{"--workers", "1"})...)
	if got, want := s.run(remote, slices.Concat(command, []string{"--nats", s.url()})...), here.wait(0); got != want {
		s.Errorf("%v gave\n%s\nand locally\n%s", command, got, want)
	}
}

func (s *site) auditAndPredict(local, remote string) {
	// The worker of the run's own model must leave a scenario's jobs alone.
	const scenario = "--set=model.noise.y=normal(value + 100, 1)"
	s.worker(s.folder(), 2, "problem.toml", scenario)
	s.runTwice(local, remote, "audit", "--max-simulations", "100")
	s.runTwice(local, remote, "predict", "--draws", "20")
	s.runTwice(local, remote, "predict", "--draws", "20", scenario)
}
