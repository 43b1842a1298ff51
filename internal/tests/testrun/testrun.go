// Package testrun makes small real runs for tests that read a database.
package testrun

import (
	"context"
	"math"
	"math/rand/v2"
	"path/filepath"
	"strings"
	"testing"

	"abcdb/db"
	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
)

// A File is a temporary database.
type File struct {
	*db.DB
	Path string
}

// NewFile returns an empty one, which is closed when the test ends.
func NewFile(t testing.TB) File {
	t.Helper()
	path := filepath.Join(t.TempDir(), "abc.db")
	d, err := db.Create(t.Context(), path, db.Options{})
	testenv.Check(t, err)
	t.Cleanup(func() { testenv.Check(t, d.Close()) })
	return File{d, path}
}

// Problem has small settings, and parameters written as "name ~ prior".
func Problem(t testing.TB, method sampler.Method, epsilon float64, parameters ...string) sampler.Problem {
	t.Helper()
	p := sampler.Problem{Settings: sampler.Defaults()}
	s := &p.Settings
	s.Method, s.Epsilon, s.Seed = method, epsilon, 1
	s.Chains, s.Iterations, s.Warmup, s.Particles, s.Surrogate.Training = 2, 1000, 200, 256, 300
	if method.Traits().SpendsBudget {
		s.MaxSimulations = 1500
	}
	for _, written := range parameters {
		name, text, _ := strings.Cut(written, " ~ ")
		prior, err := sampler.ParsePrior(text)
		testenv.Check(t, err)
		p.Parameters = append(p.Parameters, sampler.Parameter{Name: name, Prior: prior})
	}
	return p
}

// Model measures f of the parameters with standard normal noise, and gives the
// measurement's distance from 0. It serves as its own cheap model.
func Model(f func(theta []float64) (float64, error)) sampler.Model {
	simulator := sampler.SimulatorFunc(func(_ context.Context, theta []float64, seed int32) ([]float64, error) {
		mean, err := f(theta)
		return []float64{math.Abs(mean + rand.New(rand.NewPCG(uint64(seed), 1)).NormFloat64())}, err
	})
	return sampler.Model{Simulator: simulator, Cheap: simulator}
}

// Begin stores a run and leaves it, as if it were killed at once.
func (f File) Begin(t testing.TB, n db.NewRun) db.RunInfo {
	t.Helper()
	run, err := f.Start(t.Context(), n)
	testenv.Check(t, err)
	testenv.Check(t, run.Close())
	return f.info(t, run.ID())
}

// Run samples a problem until it stops.
func (f File) Run(t testing.TB, n db.NewRun, m sampler.Model) db.RunInfo {
	t.Helper()
	return f.hold(t, f.Begin(t, n).ID, func(run *db.Run) error {
		_, err := run.Sample(t.Context(), m, 2)
		return err
	})
}

// Audit audits a stored run.
func (f File) Audit(t testing.TB, id int64, m sampler.Model, simulations int64) db.RunInfo {
	t.Helper()
	return f.hold(t, id, func(run *db.Run) error {
		_, err := run.Audit(t.Context(), m, 2, simulations)
		return err
	})
}

func (f File) hold(t testing.TB, id int64, use func(*db.Run) error) db.RunInfo {
	t.Helper()
	run, err := f.Resume(t.Context(), id)
	testenv.Check(t, err)
	err = use(run)
	testenv.Check(t, run.Close())
	testenv.Check(t, err)
	return f.info(t, id)
}

func (f File) info(t testing.TB, id int64) db.RunInfo {
	t.Helper()
	info, err := f.Info(t.Context(), id)
	testenv.Check(t, err)
	return info
}
