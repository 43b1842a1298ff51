package main

import (
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/base/methods"
	"abcdb/internal/base/words"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/table"
)

func refineFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "max-simulations", Usage: "spend `N` more simulations", DefaultText: "none"},
		seedFlag(),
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
			nameFlag(), formatFlag(table.Aligned),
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
	var accepted []string
	open := openIdleEngine
	if p.Settings.MaxSimulations > 0 {
		if accepted, err = trustSimulator(c, donor, p); err != nil {
			return err
		}
		open = openEngine
	}
	described, err := describeRun(c, p)
	if err != nil {
		return err
	}
	described.TrainFrom = donor.ID
	return hold{described: described, accepted: accepted}.lend(c, p, open, func(j job) error {
		j.announce(c, "Run %d in %s: %s from the simulations of run %d, seed %d", j.run.ID(), dbPath(c), p.Settings.Method, donor.ID, p.Settings.Seed)
		if err := j.inherit(c, donor.ID, p.Data()); err != nil {
			return err
		}
		return j.sample(c)
	})
}

// spendsNothing says whether a run only learns from another's simulations.
func spendsNothing(run db.RunInfo) bool {
	s := run.Problem.Settings
	return run.TrainedFrom != 0 && methods.Of(s.Method).OnlyLearns(s.MaxSimulations)
}
