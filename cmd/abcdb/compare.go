package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/posterior"
	"abcdb/internal/output/table"
	"abcdb/internal/output/verdict"
	"abcdb/sampler/dataset"
)

func compareCommand() *cli.Command {
	return &cli.Command{
		Name:      "compare",
		Usage:     "measure how far the marginals of two runs differ, and give their Bayes factor",
		ArgsUsage: "RUN RUN",
		Description: `l1 is the area between the two densities: 0 if they are the same, and 2 if they
do not overlap. Monte Carlo error alone gives about l1_noise. Two exact runs on
the same data also get the Bayes factor of the first over the second.

  abcdb compare 1 2`,
		Flags:  []cli.Flag{formatFlag(table.Aligned), dbFlag()},
		Action: readDatabase(compareRuns),
	}
}

func compareRuns(c *cli.Context, database *db.DB) error {
	a, first, err := loadCompared(c, database, c.Args().Get(0))
	if err != nil {
		return err
	}
	b, second, err := loadCompared(c, database, c.Args().Get(1))
	if err != nil {
		return err
	}
	rows, whyNot := compareMarginals(first, second), verdict.WhyNoBayesFactor(a, b, storedData)
	if rows == nil && whyNot != "" {
		return badinput.Errorf("the two runs have no parameter of the same name, and no Bayes factor: %s", whyNot)
	}
	var lines []string
	if len(rows) < max(len(first.Names), len(second.Names)) {
		if whyNot != "" {
			warn(c, "parameters that only one of the runs has are left out")
		} else {
			lines = append(lines, "Parameters that only one of the models has are left out.")
		}
	}
	if whyNot == "" {
		lines = append(lines, verdict.BayesFactor(a, b)...)
		for _, run := range []db.RunInfo{a, b} {
			if doubt := verdict.EvidenceDoubt(run); doubt != "" {
				warn(c, doubt)
			}
		}
	} else if a.Evidence != nil || b.Evidence != nil {
		lines = append(lines, "There is no Bayes factor: "+whyNot+".")
	}
	if err := table.Write(c.App.Writer, format(c), []string{"variable", "l1", "l1_noise"}, rows...); err != nil {
		return err
	}
	explain(c, lines...)
	return nil
}

func storedData(run db.RunInfo) (dataset.Table, error) {
	p, err := problem.Restore(run.Problem, run.Source)
	if err != nil {
		return dataset.Table{}, err
	}
	return p.Data(), nil
}

func loadCompared(c *cli.Context, database *db.DB, idOrName string) (run db.RunInfo, sample *posterior.Sample, err error) {
	if idOrName == "" {
		return run, nil, badinput.Errorf("a run's id or name is empty")
	}
	if run, err = database.Find(c.Context, idOrName); err != nil {
		return run, nil, err
	}
	sample, err = loadDraws(c, database, run, posterior.Options{})
	return run, sample, err
}

// loadDraws refuses a run that has none, and warns of one that is not done.
func loadDraws(c *cli.Context, database *db.DB, run db.RunInfo, o posterior.Options) (*posterior.Sample, error) {
	sample, err := posterior.Load(c.Context, database, run, o)
	switch {
	case err != nil:
		return nil, err
	case sample.Draws == 0:
		return nil, badinput.Errorf("%s", verdict.NoDraws(run))
	case run.Status != db.Done:
		warn(c, verdict.ShortOfTarget(run))
	}
	return sample, nil
}

func compareMarginals(first, second *posterior.Sample) (rows [][]table.Cell) {
	for i, name := range first.Names {
		j := slices.Index(second.Names, name)
		if j < 0 {
			continue
		}
		row := []table.Cell{table.Text(name), {}, {}}
		if f, g := first.Marginal(i), second.Marginal(j); !f.Empty() && !g.Empty() {
			distance, noise := posterior.L1(f, g)
			row[1], row[2] = table.Float(distance), table.Float(noise)
		}
		rows = append(rows, row)
	}
	return rows
}
