package main

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/base/methods"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/table"
	"abcdb/internal/output/trial"
	"abcdb/simulators/description"
)

func runCommand() *cli.Command {
	return &cli.Command{
		Name:      "run",
		Usage:     "start a run, and print its posterior",
		ArgsUsage: "PROBLEM",
		Description: `PROBLEM is a TOML file, a folder with a problem.toml, or an example that
"abcdb init" lists. Flags win over the file.

  abcdb run ode
  abcdb run problem.toml --method ejasmc --epsilon 0.5 --name smc
  abcdb run blowfly --observed counts.csv --set surrogate.training=5000`,
		Flags: slices.Concat(samplerFlags(), problemFlags(), []cli.Flag{
			nameFlag(),
			&cli.StringFlag{Name: "train-from", Usage: "train on the simulations of an earlier `RUN`, and pay for no new pilot; exact starts from its posterior"},
			allowChangedFlag(), formatFlag(table.Aligned),
		}, engineFlags()),
		BashComplete: completeWith(problem.ExampleNames),
		Action:       startRun,
	}
}

func startRun(c *cli.Context) error {
	p, err := loadProblem(c, samplerFlags()...)
	if err != nil {
		return err
	}
	described, err := describeRun(c, p)
	if err != nil {
		return err
	}
	var accepted []string
	if c.IsSet("train-from") {
		if described.TrainFrom, accepted, err = findDonor(c, p); err != nil {
			return err
		}
	}
	return hold{described: described, accepted: accepted}.lend(c, p, openEngine, func(j job) error {
		warn(c, trial.Foresee(p.Problem, j.model.Distance, trial.LikelyOutput(p.Data().Values)).Warnings(filepath.Dir(dbPath(c)))...)
		j.announce(c, "Run %d in %s: %s, seed %d", j.run.ID(), dbPath(c), p.Settings.Method, p.Settings.Seed)
		if p.Reason != "" {
			j.announce(c, "%s", describeMethod(p))
		}
		return j.sample(c)
	})
}

func describeRun(c *cli.Context, p *problem.Problem) (n db.NewRun, err error) {
	n = db.NewRun{Name: c.String("name"), Problem: p.Problem}
	if err := cmp.Or(p.Validate(), n.Validate()); err != nil {
		return n, err
	}
	n.Source, err = p.Encode()
	return n, err
}

// findDonor also returns the changes of the simulator that the user has accepted.
func findDonor(c *cli.Context, p *problem.Problem) (id int64, accepted []string, err error) {
	donor, err := findRun(c, c.String("train-from"))
	if err != nil {
		return 0, nil, fmt.Errorf("--train-from: %w", err)
	}
	if methods.Of(p.Settings.Method).OnlyStarts {
		return donor.ID, nil, nil
	}
	theirs, err := problem.Restore(donor.Problem, donor.Source)
	if err != nil {
		return 0, nil, fmt.Errorf("cannot train from run %d: %w", donor.ID, err)
	}
	parts := p.Differences(theirs)
	if theirs.Model.Kind == description.NoSimulator { // only the user knows what made an import
		parts = slices.DeleteFunc(parts, func(part string) bool { return part == "model" || part == "script" })
	}
	if c.Bool("allow-changed-script") && slices.Equal(parts, []string{"script"}) {
		warn(c, fmt.Sprintf("going on with a script that has changed since run %d", donor.ID))
		return donor.ID, []string{fmt.Sprintf("since run %d", donor.ID)}, nil
	}
	if len(parts) > 0 {
		return 0, nil, badinput.Errorf("cannot train from run %d: it differs from this problem in its %s", donor.ID, strings.Join(parts, " and its "))
	}
	accepted, err = checkUnchanged(c, donor, p)
	return donor.ID, accepted, err
}
