package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/trial"
	"abcdb/sampler"
)

func allowChangedFlag() cli.Flag {
	return &cli.BoolFlag{Name: "allow-changed-script", Aliases: []string{"force"}, DisableDefaultText: true, Usage: "go on though the simulator has changed since the stored simulations"}
}

// checkUnchanged runs some of the run's seeds again with p's commands, since
// these may read more than the scripts that they name. The repeats are neither
// stored nor counted. It returns the changes that the user has accepted.
func checkUnchanged(c *cli.Context, run db.RunInfo, p *problem.Problem) (accepted []string, err error) {
	for i, m := range p.UsedModels() {
		if !m.External() {
			continue
		}
		finding, detail, err := repeatStored(c, run, p, i > 0)
		if c.IsSet("nats") && c.Err() == nil && (err != nil || finding == trial.Failing) {
			warn(c, "the simulator does not run on this machine, so it is not known to be unchanged. If it, or a file that it reads, has changed, start a new run")
			continue
		}
		switch {
		case err != nil:
			return nil, err
		case finding == trial.Unrepeatable:
			warn(c, unseeded)
		case finding == trial.TooSlow:
			warn(c, detail+", so the simulator is not known to be unchanged. If it, or a file that it reads, has changed, start a new run")
		case finding != trial.Unchanged && !c.Bool("allow-changed-script"):
			return nil, badinput.Errorf("the simulator, or a file that it reads, has changed since run %d: %s\n"+mixingAdvice, run.ID, detail)
		case finding != trial.Unchanged:
			warn(c, fmt.Sprintf("going on with a simulator that has changed since run %d: %s", run.ID, detail))
			accepted = []string{"a stored seed gave another result"}
		}
	}
	return accepted, nil
}

const (
	mixingAdvice = "Old and new simulations would mix. Restore it, or start a new run; if the model is the same, add --allow-changed-script"
	unseeded     = "the same parameters and seed gave another result. Seed the simulator's random numbers with the seed that it is given, or no run can be repeated exactly"
)

func repeatStored(c *cli.Context, run db.RunInfo, p *problem.Problem, cheap bool) (_ trial.Finding, detail string, err error) {
	var stored trial.Stored
	err = withDatabase(c, func(database *db.DB) (err error) {
		stored, err = trial.ReadStored(c.Context, database, run, cheap)
		return err
	})
	if err != nil || len(stored.Trials) == 0 {
		return trial.Unchanged, "", err
	}
	theirs, err := problem.Restore(stored.Run.Problem, stored.Run.Source)
	if err != nil {
		return 0, "", err
	}
	distance, err := theirs.NewDistance()
	if err != nil {
		return 0, "", err
	}
	open := p.NewWorkerSimulator
	if cheap {
		open = p.NewCheap
	}
	simulator, err := open()
	if err != nil {
		return 0, "", err
	}
	defer problem.Instance{Model: sampler.Model{Simulator: simulator}}.Close()
	return stored.Repeat(c.Context, simulator, distance, theirs.Data().Values)
}
