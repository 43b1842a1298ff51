package main

import (
	"cmp"
	"io"
	"math"
	"slices"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/output/progress"
	"abcdb/internal/output/table"
	"abcdb/sampler"
)

func statusCommand() *cli.Command {
	return &cli.Command{
		Name:   "status",
		Usage:  "show one run's progress, also while it is being written",
		Flags:  []cli.Flag{runFlag(), formatFlag(table.Aligned), dbFlag()},
		Action: readRun(showStatus),
	}
}

func showStatus(c *cli.Context, database *db.DB, run db.RunInfo) error {
	position, err := progress.Of(c.Context, database, run)
	if err != nil {
		return err
	}
	counts, evidence := run.Counts(sampler.PhaseSample), cmp.Or(run.Evidence, &sampler.Evidence{Log: math.NaN(), SE: math.NaN()})
	_, failed := run.Simulations()
	var target, generation table.Cell
	if position.Total > 0 {
		target = table.Int(position.Total)
	}
	if position.Generation > 0 {
		generation = table.Int(position.Generation)
	}
	columns := slices.Concat(runColumns, []string{"phase", "generation", "progress", "target", "unit", "n_iter", "n_sim", "n_acc", "eff", "n_failed", "message", "log_evidence", "se"})
	row := append(runRow(run),
		table.Text(position.Phase), generation, table.Int(position.Done), target, table.Text(position.Unit),
		table.Int(counts.Proposals), table.Int(counts.Simulated), table.Int(counts.Accepted), table.Float(counts.Eff()),
		table.Int(failed), table.OptionalText(run.Message), table.Float(evidence.Log), table.Float(evidence.SE))
	if format(c) != table.Aligned {
		return table.Write(c.App.Writer, format(c), columns, row)
	}
	_, err = io.WriteString(c.App.Writer, table.Upright(columns, row))
	return err
}
