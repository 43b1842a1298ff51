package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/badinput"
	"abcdb/internal/problem"
	"abcdb/internal/progress"
	"abcdb/internal/table"
	"abcdb/internal/words"
	"abcdb/sampler"
)

func refineFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "max-simulations", Usage: "spend `N` more simulations", DefaultText: "none"},
		&cli.StringFlag{Name: "seed", Usage: "the `NUMBER` that fixes every draw", DefaultText: "random"},
	}
}

func refineCommand() *cli.Command {
	return &cli.Command{
		Name:  "refine",
		Usage: "learn the posterior from a run's stored simulations, with no tolerance",
		Description: `It adds a run of the method learned. The simulator is started only if it is
given simulations to spend.

  abcdb refine
  abcdb refine --run 2 --max-simulations 5000
  abcdb refine --observed other.csv`,
		Flags: slices.Concat([]cli.Flag{runFlag()}, refineFlags(), problemFlags(), []cli.Flag{
			&cli.StringFlag{Name: "name", Usage: "a `NAME` by which --run finds the new run"},
			formatFlag(table.Aligned),
		}, storedFlags(), engineFlags()),
		Action: refineRun,
	}
}

func refineRun(c *cli.Context) error {
	overrides, err := readOverrides(c, refineFlags()...)
	if err != nil {
		return err
	}
	donor, err := findRun(c, c.String("run"))
	if err != nil {
		return err
	}
	if isImport(donor) && donor.Status != db.Done {
		return badinput.Errorf("run %d has not imported its whole table. To finish that: %s", donor.ID, words.Command(repeatCommand(c, "resume", donor.ID)...))
	}
	stored, err := problem.Restore(donor.Problem, donor.Source)
	if err != nil {
		return err
	}
	p, err := stored.Refined(overrides...)
	if err != nil {
		return fmt.Errorf("cannot refine run %d: %w", donor.ID, err)
	}
	var changed []string
	if p.Settings.MaxSimulations > 0 {
		if changed, err = trustSimulator(c, donor, p); err != nil {
			return err
		}
	}
	described, err := describeRun(c, p)
	if err != nil {
		return err
	}
	described.TrainFrom = donor.ID
	e, err := openEngineUnless(p.Settings.MaxSimulations == 0, c, p)
	if err != nil {
		return err
	}
	defer e.Close()
	return holdNewRun(c, e, described, func(j job) error {
		if !c.Bool("quiet") {
			e.display.Say(fmt.Sprintf("Run %d in %s: %s from the simulations of run %d, seed %d", j.run.ID(), dbPath(c), p.Settings.Method, donor.ID, p.Settings.Seed))
		}
		if err := j.noteChanged(c, changed); err != nil {
			return err
		}
		return j.sample(c)
	})
}

// spendsNothing says whether a run only learns from another's simulations.
func spendsNothing(run db.RunInfo) bool {
	s := run.Problem.Settings
	return s.Method.Traits().NeedsOutputs && run.TrainedFrom != 0 && s.MaxSimulations == 0
}

// openEngineUnless is openEngine, unless nothing will be simulated. Then a
// command need not even be installed.
func openEngineUnless(idle bool, c *cli.Context, p *problem.Problem) (*engine, error) {
	if !idle {
		return openEngine(c, p)
	}
	instance, err := p.OpenWithoutSimulator()
	if err != nil {
		return nil, err
	}
	e := &engine{model: instance.Model, workers: 1, Closer: instance, display: progress.New(c.App.ErrWriter)}
	if p.Model.Kind != problem.NoSimulator {
		e.model.Simulator = unstarted{}
	}
	return e, nil
}

// unstarted stands for a simulator that the user has not asked to run.
type unstarted struct{}

func (unstarted) Simulate(context.Context, []float64, int32) (sampler.Result, error) {
	return sampler.Result{}, errors.New("the run has no simulations to spend")
}
