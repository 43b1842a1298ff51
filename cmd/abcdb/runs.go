package main

import (
	"time"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/numeric"
	"abcdb/internal/output/table"
)

func runsCommand() *cli.Command {
	return &cli.Command{
		Name:   "runs",
		Usage:  "list the runs",
		Flags:  []cli.Flag{formatFlag(table.Aligned), dbFlag()},
		Action: readDatabase(listRuns),
	}
}

func listRuns(c *cli.Context, database *db.DB) error {
	runs, err := database.Runs(c.Context)
	if err != nil {
		return err
	}
	return table.Write(c.App.Writer, format(c), runColumns, numeric.Map(runs, runRow)...)
}

var runColumns = []string{"run_id", "name", "method", "status", "stop_reason", "seed", "epsilon", "n_sim_total", "seconds", "started_at"}

func runRow(run db.RunInfo) []table.Cell {
	total, _ := run.Simulations()
	s := run.Problem.Settings
	return []table.Cell{
		table.Int(run.ID), table.OptionalText(run.Name), table.Text(s.Method), table.Text(run.Status), table.OptionalText(run.StopReason),
		table.Int(s.Seed), table.Float(run.Epsilon), table.Int(total),
		table.Float(float64(run.Elapsed.Milliseconds()) / 1000), table.Text(run.Started.Format(time.DateTime)),
	}
}
