package main

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/base/words"
	"abcdb/internal/input/simtable"
	"abcdb/internal/output/progress"
	"abcdb/sampler"
)

func importCommand() *cli.Command {
	return &cli.Command{
		Name:      "import",
		Usage:     "add a run that holds simulations made elsewhere",
		ArgsUsage: "PROBLEM TABLE",
		Description: `TABLE is a CSV file with a row for each simulation: a column for each parameter,
by name, and then the outputs in the order of the observed data. Leave in the rows
that failed, with NA for their outputs. The problem needs no simulator.

  abcdb import problem.toml simulations.csv
  abcdb refine`,
		Flags: slices.Concat(problemFlags(), []cli.Flag{
			nameFlag(), quietFlag(), journalFlag(), dbFlag(),
		}),
		Action: startImport,
	}
}

func isImport(run db.RunInfo) bool {
	return run.Problem.Settings.Method.Traits().Draws == sampler.NoDraws
}

func startImport(c *cli.Context) error {
	p, err := loadProblem(c)
	if err != nil {
		return err
	}
	p.Settings = sampler.Defaults()
	p.Settings.Method = sampler.Import
	described := db.NewRun{Name: c.String("name"), Problem: p.Problem}
	described.Source, err = p.Encode()
	if err := cmp.Or(err, described.Validate()); err != nil {
		return err
	}
	e, err := openIdleEngine(c, p)
	if err != nil {
		return err
	}
	file, err := simtable.Check(c.Context, c.Args().Get(1), p.Parameters, e.model)
	if err != nil {
		return err
	}
	if file.Screened > 0 {
		warn(c, fmt.Sprintf("%s simulations are left out, since a cheap model chose them by their noise, which would bias what is learned", words.Count(file.Screened)))
	}
	return hold{described: described}.lend(c, p, openIdleEngine, func(j job) error { return j.importTable(c, file) })
}

func resumeImport(c *cli.Context, run db.RunInfo) error {
	begun, ok := simtable.Of(run.Streams)
	switch {
	case run.Status == db.Done:
		fmt.Fprintf(c.App.ErrWriter, "Run %d holds its whole table already. To learn the posterior from it:\n  %s\n", run.ID, words.Command(repeatCommand(c, "refine", run.ID)...))
		return foldDatabase(c)
	case !ok && run.Status != db.Running:
		return badinput.Errorf("run %d was stopped before it had read anything; import the table again", run.ID)
	}
	return reopenRun(c, run, false, func(j job) error {
		file, err := simtable.Check(c.Context, begun.Path, run.Problem.Parameters, j.model)
		if err != nil {
			return err
		}
		if file != begun {
			return badinput.Errorf("%s has changed since run %d began to import it; import it again", file.Path, run.ID)
		}
		return j.importTable(c, file)
	})
}

func (j job) importTable(c *cli.Context, file simtable.File) error {
	err := j.work(c, progress.OfLatest(sampler.PhaseImport, "", file.Simulations), func() error {
		_, err := j.run.Advance(c.Context, func(p sampler.Problem, store sampler.Archive) (sampler.Stop, error) {
			return sampler.Stop{Reason: sampler.Completed}, file.Store(c.Context, store, p.Parameters, j.model)
		})
		return err
	})
	if err != nil {
		return keepingWork(c, err, repeatCommand(c, "resume", j.run.ID()))
	}
	j.announce(c, "Run %d in %s holds %d simulations, of which %d failed. To learn the posterior from them:\n  %s",
		j.run.ID(), dbPath(c), file.Simulations, file.Failed, words.Command(repeatCommand(c, "refine", j.run.ID())...))
	return nil
}
