//go:build unix

package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"abcdb/internal/tests/natstest"
)

// timedRun returns how long a run took from start to exit, and its folder.
func (s *site) timedRun(args ...string) (seconds float64, dir string) {
	dir, start := s.folder(), time.Now()
	s.run(dir, slices.Concat([]string{"run"}, args, []string{"--quiet", "--nats", s.url()})...)
	return time.Since(start).Seconds(), dir
}

func benchmarkSite(b *testing.B, simulation time.Duration, workers, slots int, problem string) *site {
	s := newSite(b, installProgram(b), natstest.Installed)
	s.env = []string{fmt.Sprint("SIMULATION_SECONDS=", simulation.Seconds())}
	for range workers {
		s.worker(s.folder(), slots, problem)
	}
	return s
}

// BenchmarkClusterSMC sets the time of a whole run against that of its
// simulations spread evenly over the slots.
func BenchmarkClusterSMC(b *testing.B) {
	const simulation, workers, slots = 100 * time.Millisecond, 4, 16
	for _, method := range []string{"asmc", "ejasmc"} {
		b.Run(method, func(b *testing.B) {
			s := benchmarkSite(b, simulation, workers, slots, "problem.toml")
			for b.Loop() {
				seconds, dir := s.timedRun("problem.toml", "--method", method, "--particles", "1024", "--epsilon", "0.2", "--set", "surrogate.training=3000")
				n := float64(s.simulations(dir))
				b.ReportMetric(n, "sims")
				b.ReportMetric(100*n*simulation.Seconds()/(workers*slots)/seconds, "%-of-ideal")
			}
		})
	}
}

// BenchmarkClusterThroughput has a simulator that takes no time.
func BenchmarkClusterThroughput(b *testing.B) {
	const draws = 100_000
	s := benchmarkSite(b, 0, 2, 128, "toy")
	for b.Loop() {
		seconds, _ := s.timedRun("toy", "--method", "rejection", "--iterations", strconv.Itoa(draws))
		b.ReportMetric(draws/seconds, "sims/s")
	}
}

// BenchmarkClusterLookahead runs one chain without and with eight workers' help.
func BenchmarkClusterLookahead(b *testing.B) {
	s := benchmarkSite(b, 100*time.Millisecond, 8, 1, "problem.toml")
	chain := []string{
		"problem.toml", "--method", "oejmcmc", "--chains", "1", "--iterations", "500", "--epsilon", "0.2",
		"--set", "sampler.warmup=0", "--set", "sampler.start=[0.5]", "--set", "sampler.proposal=[[1.0]]",
	}
	for b.Loop() {
		alone, plain := s.timedRun(chain...)
		helped, ahead := s.timedRun(append(chain, "--lookahead", "8")...)
		if s.run(plain, "export") != s.run(ahead, "export") {
			b.Error("the chains differ")
		}
		accepted := strings.Fields(s.run(plain, "sql", "--format", "csv", "SELECT 100.0 * n_acc / n_sim AS share FROM efficiency"))
		share, _ := strconv.ParseFloat(accepted[1], 64)
		b.ReportMetric(share, "%-accepted")
		b.ReportMetric(alone/helped, "speed-up")
	}
}
