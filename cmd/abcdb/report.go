package main

import (
	"io"
	"slices"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/report"
)

func reportCommand() *cli.Command {
	return &cli.Command{
		Name:  "report",
		Usage: "write a run's plots and tables as one HTML page that works offline",
		Description: `The page includes the problem and the observed data, so that a reader can run
it again. No external simulator is started. Several runs are drawn over each other.

  abcdb report -o report.html
  abcdb report --run 1 --run 2 -o both.html`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to this `FILE`, or to standard output for -", TakesFile: true},
			&cli.StringSliceFlag{Name: "run", Usage: "the run's `ID` or name; repeatable", DefaultText: "the newest"},
			dbFlag(),
		},
		Action: readDatabase(writeReport),
	}
}

func writeReport(c *cli.Context, database *db.DB) error {
	names := c.StringSlice("run")
	if len(names) == 0 {
		names = []string{""}
	}
	var runs []db.RunInfo
	for _, name := range names {
		run, err := database.Find(c.Context, name)
		if err != nil {
			return err
		}
		if !slices.ContainsFunc(runs, func(r db.RunInfo) bool { return r.ID == run.ID }) {
			runs = append(runs, run)
		}
	}
	if !c.IsSet("output") {
		return badinput.Errorf("the page needs a file; the form is: abcdb report -o report.html")
	}
	shown := make([]report.Run, len(runs))
	for k, run := range runs {
		shown[k].RunInfo = run
		if len(run.Source) == 0 {
			continue
		}
		p, err := problem.Restore(run.Problem, run.Source)
		if err != nil {
			return err
		}
		shown[k].Problem = p
	}
	return writeOutput(c, func(out io.Writer) error { return report.Write(c.Context, out, database, shown, c.App.Version) }, runs...)
}
