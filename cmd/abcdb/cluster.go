package main

import (
	"errors"
	"runtime"

	"github.com/urfave/cli/v2"

	"abcdb/internal/cluster"
	"abcdb/internal/input/problem"
)

// clusterWidth is how many simulations a coordinator hands out at once, unless
// --workers says otherwise.
const clusterWidth = 1024

// clusterIdentity counts the time limit as part of the model: a worker applies
// its own, and that decides which simulations fail.
func clusterIdentity(p *problem.Problem) cluster.Identity {
	d := p.Digests()
	return cluster.Identity{Model: d.Model + " " + p.Model.Timeout.String(), Data: d.Data, Script: d.Script, Program: buildVersion()}
}

// openClusterEngine returns an engine whose simulator job.onCluster supplies.
func openClusterEngine(c *cli.Context, p *problem.Problem, width int) (*engine, error) {
	if !c.IsSet("workers") {
		width = clusterWidth
	}
	// Only workers need the program. Other models are built to find their faults.
	if !p.Model.External() {
		if _, err := p.NewSimulator(); err != nil {
			return nil, err
		}
	}
	local, err := p.OpenWithoutSimulator()
	if err != nil {
		return nil, err
	}
	// Workers are held to this one's results, if it can run here.
	own, err := p.NewWorkerSimulator()
	if err != nil {
		own = nil
	}
	local.Simulator = own // so that it is closed too
	e := newEngine(c, local, width)
	if local.Cheap != nil {
		e.model.Cheap = cluster.Limit(local.Cheap, runtime.GOMAXPROCS(0))
	}
	options, identity := natsOptions(c), clusterIdentity(p)
	options.Notify, options.Command = func(line string) { e.display.Say(line) }, p.Model.External()
	e.coordinate = func(runKey string) (*cluster.Coordinator, error) {
		return cluster.NewCoordinator(c.Context, options, identity, runKey, own)
	}
	if err := cluster.Probe(c.Context, options); err != nil {
		return nil, errors.Join(err, e.Close())
	}
	return e, nil
}

// onCluster calls simulate with the workers as the engine's simulator.
func (j job) onCluster(c *cli.Context, simulate func() error) error {
	run, err := j.database.Info(c.Context, j.run.ID())
	if err != nil {
		return err
	}
	runKey := run.Token
	if name := c.Command.Name; name == "audit" || name == "predict" { // its end must not clear what the run left
		runKey += " " + name
	}
	coordinator, err := j.coordinate(runKey)
	if err != nil {
		return err
	}
	j.model.Simulator = coordinator
	err = simulate()
	if untidy := coordinator.Close(err == nil); untidy != nil {
		j.display.Warn(untidy.Error())
	}
	return err
}
