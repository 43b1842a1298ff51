package main

import (
	"context"
	"errors"
	"io"

	"github.com/urfave/cli/v2"

	"abcdb/internal/cluster"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/progress"
	"abcdb/sampler"
	"abcdb/simulators/description"
)

// An engine is what the commands that add to a run simulate with.
type engine struct {
	model   sampler.Model
	workers int
	// Close ends whatever the model started.
	io.Closer
	// display takes every message while simulations are running.
	display *progress.Display
	// changedScripts is set if the simulations run here. Workers watch their own.
	changedScripts func() []string
	// coordinate is set if workers elsewhere run the simulations.
	coordinate func(runKey string) (*cluster.Coordinator, error)
}

// engineFlags go with every command that opens an engine.
func engineFlags() []cli.Flag {
	return append([]cli.Flag{workersFlag(), quietFlag(), journalFlag(), dbFlag()}, natsFlags()...)
}

// openEngine is the one place where a problem becomes a model and its workers.
// It comes before the database is touched, and starts no simulation.
func openEngine(c *cli.Context, p *problem.Problem) (*engine, error) {
	n, err := workers(c)
	if err != nil {
		return nil, err
	}
	if c.IsSet("nats") {
		return openClusterEngine(c, p, n)
	}
	instance, err := p.Open()
	e := newEngine(c, instance, n)
	e.changedScripts = p.ChangedScripts
	return e, err
}

func newEngine(c *cli.Context, instance problem.Instance, workers int) *engine {
	return &engine{model: instance.Model, workers: workers, Closer: instance, display: progress.New(c.App.ErrWriter)}
}

// openIdleEngine is for work that simulates nothing. A command then need not even
// be installed.
func openIdleEngine(c *cli.Context, p *problem.Problem) (*engine, error) {
	instance, err := p.OpenWithoutSimulator()
	e := newEngine(c, instance, 1)
	if p.Model.Kind != description.NoSimulator {
		e.model.Simulator = unstarted{}
	}
	return e, err
}

// unstarted stands for a simulator that the user has not asked to run.
type unstarted struct{}

func (unstarted) Simulate(context.Context, []float64, int32) (sampler.Result, error) {
	return sampler.Result{}, errors.New("the run has no simulations to spend")
}
