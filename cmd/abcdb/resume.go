package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/table"
)

func resumeCommand() *cli.Command {
	return &cli.Command{
		Name:  "resume",
		Usage: "continue or extend a run",
		Description: `The draws are those of a run that never stopped. The limits are totals, and
can only grow.

  abcdb resume
  abcdb resume --run 2 --iterations 100000
  abcdb resume --epsilon 4`,
		Flags: slices.Concat([]cli.Flag{
			runFlag(),
			&cli.StringFlag{Name: "iterations", Usage: "extend each chain to `N` iterations"},
			&cli.Float64Flag{Name: "epsilon", Usage: "take SMC on to this lower `TOLERANCE`", DefaultText: "the run's"},
			&cli.StringFlag{Name: "ess", Usage: "take exact on to `N` effective draws"},
			&cli.StringFlag{Name: "max-simulations", Usage: "raise the budget to `N` simulations"},
			&cli.StringFlag{Name: "max-time", Usage: "raise the budget to this `TIME`, such as 90m or 2d"},
			formatFlag(table.Aligned),
		}, storedFlags(), engineFlags()),
		Action: resumeRun,
	}
}

func resumeRun(c *cli.Context) error {
	limits, err := readLimits(c)
	if err != nil {
		return err
	}
	run, err := findEndedRun(c, c.String("run"))
	if err != nil {
		return err
	}
	if isImport(run) {
		return resumeImport(c, run)
	}
	if run.Status == db.Done && limits == (db.Limits{}) && !c.IsSet("epsilon") {
		fmt.Fprintf(c.App.ErrWriter, "Run %d is done already. A larger --iterations, --ess or --max-simulations, or for SMC a lower --epsilon, extends it.\n", run.ID)
		err := withDatabase(c, func(database *db.DB) error { return printClosing(c, database, run) })
		return cmp.Or(err, foldDatabase(c))
	}
	return reopenRun(c, run, !spendsNothing(run) || limits.MaxSimulations > 0, func(j job) error {
		if err := j.run.Extend(c.Context, limits); err != nil {
			return err
		}
		if c.IsSet("epsilon") {
			if err := j.run.Lower(c.Context, j.model, c.Float64("epsilon")); err != nil {
				return err
			}
		}
		j.announce(c, "Resuming run %d in %s: %s, seed %d", run.ID, dbPath(c), run.Problem.Settings.Method, run.Problem.Settings.Seed)
		return j.sample(c)
	})
}

func readLimits(c *cli.Context) (l db.Limits, err error) {
	iterations, err1 := count(c, "iterations", 0)
	ess, err2 := count(c, "ess", 0)
	simulations, err3 := count(c, "max-simulations", 0)
	l = db.Limits{Iterations: iterations, ESS: ess, MaxSimulations: simulations}
	if c.IsSet("max-time") {
		l.MaxTime, err = problem.ParseDuration("--max-time", c.String("max-time"))
	}
	return l, cmp.Or(err1, err2, err3, err)
}
