package main

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/base/suggest"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/export"
	"abcdb/internal/output/table"
	"abcdb/internal/output/verdict"
	"abcdb/sampler"
)

func exportCommand() *cli.Command {
	return &cli.Command{
		Name:  "export",
		Usage: "write a run's draws, proposals, simulations or training points as CSV",
		Description: `  abcdb export -o draws.csv
  abcdb export --resample 4000
  abcdb export --table simulations --outputs`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "output", Aliases: []string{"o"}, Usage: "write to this `FILE`", DefaultText: "standard output", TakesFile: true},
			&cli.StringFlag{Name: "table", Value: "draws", Usage: "the `NAME` of what to write: draws, proposals, simulations or training_points"},
			&cli.StringFlag{Name: "thin", Usage: "keep the first of every `K` draws"},
			&cli.StringFlag{Name: "resample", Usage: "turn weighted draws into `N` equal ones"},
			&cli.BoolFlag{Name: "outputs", DisableDefaultText: true, Usage: "give again the outputs of a built-in model or of equations, from the seeds"},
			runFlag(), formatFlag(table.CSV), dbFlag(),
		},
		Action: readRun(exportRun),
	}
}

func exportRun(c *cli.Context, database *db.DB, run db.RunInfo) error {
	j, name := export.Job{DB: database, Run: run, Format: format(c)}, c.String("table")
	known := []string{"draws", "proposals", "simulations", "training_points"}
	switch {
	case !slices.Contains(known, name):
		return badinput.Mark(suggest.Unknown("table", name, known))
	case name != "draws" && (c.IsSet("thin") || c.IsSet("resample")):
		return badinput.Errorf("--thin and --resample apply to draws, not to --table %s", name)
	case name != "simulations" && c.Bool("outputs"):
		return badinput.Errorf("--outputs needs --table simulations")
	}
	if output := c.String("output"); !c.IsSet("format") && strings.EqualFold(filepath.Ext(output), ".json") {
		warn(c, output+" gets CSV, whatever its name; for JSON add --format json")
	}
	return writeOutput(c, func(out io.Writer) error {
		switch name {
		case "proposals":
			return j.Proposals(c.Context, out)
		case "simulations":
			return exportSimulations(c, j, out)
		case "training_points":
			return j.TrainingPoints(c.Context, out)
		}
		return exportDraws(c, j, out)
	}, run)
}

func exportDraws(c *cli.Context, j export.Job, out io.Writer) error {
	thin, err1 := count(c, "thin", 1)
	n, err2 := count(c, "resample", 0)
	if err := cmp.Or(err1, err2); err != nil {
		return err
	}
	if j.Run.Status != db.Done {
		warn(c, unfinished(j.Run))
	}
	if n > 0 {
		return j.Resample(c.Context, out, thin, n)
	}
	written, err := j.Draws(c.Context, out, thin)
	if err == nil && written == 0 {
		warn(c, verdict.NoDraws(j.Run))
	}
	return err
}

func unfinished(run db.RunInfo) string {
	message := verdict.ShortOfTarget(run)
	var lengths []int64
	for _, s := range run.Streams {
		if s.Phase == sampler.PhaseSample && s.Kind == sampler.KindChain {
			lengths = append(lengths, s.Records)
		}
	}
	if len(lengths) > 0 && slices.Min(lengths) < slices.Max(lengths) {
		message += fmt.Sprintf(", and its chains have %d to %d iterations; R's posterior needs them cut to one length", slices.Min(lengths), slices.Max(lengths))
	}
	return message
}

func exportSimulations(c *cli.Context, j export.Job, out io.Writer) error {
	if !c.Bool("outputs") {
		return j.Simulations(c.Context, out, nil)
	}
	p, err := problem.Restore(j.Run.Problem, j.Run.Source)
	if err != nil {
		return err
	}
	if p.Model.External() {
		if p.Settings.KeepOutputs != sampler.KeepAll {
			warn(c, "export starts no external simulator, so it has only the outputs that were kept")
		}
		return j.Simulations(c.Context, out, nil)
	}
	simulator, err := p.NewSimulator()
	if err != nil {
		return err
	}
	return j.Simulations(c.Context, out, simulator)
}
