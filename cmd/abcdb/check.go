package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/methods"
	"abcdb/internal/base/tabular"
	"abcdb/internal/base/words"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/table"
	"abcdb/internal/output/trial"
	"abcdb/sampler"
)

const checkSimulations, mostCheckSimulations = 6, 10_000

func checkCommand() *cli.Command {
	return &cli.Command{
		Name:      "check",
		Usage:     "validate a problem, try a few simulations, and forecast a run",
		ArgsUsage: "PROBLEM",
		Description: `It stores nothing, and takes the same settings as run.

  abcdb check problem.toml`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "simulations", Usage: "try `N` simulations", DefaultText: strconv.Itoa(checkSimulations)},
			workersFlag(), formatFlag(table.Aligned), dbFlag(),
		}, problemFlags(), samplerFlags()),
		BashComplete: completeWith(problem.ExampleNames),
		Action:       checkProblem,
	}
}

func checkProblem(c *cli.Context) error {
	n, err1 := count(c, "simulations", checkSimulations)
	parallel, err2 := workers(c)
	p, err3 := loadProblem(c, samplerFlags()...)
	if err := cmp.Or(err1, err2, err3); err != nil {
		return err
	}
	if n > mostCheckSimulations {
		return badinput.Errorf("--simulations: check tries at most %d; a run would keep them", mostCheckSimulations)
	}
	needsTolerance, err := p.Check()
	if err != nil {
		return err
	}
	model, err := p.Open()
	if err != nil {
		return err
	}
	defer model.Close()
	distance, err := p.PlainDistance()
	if err != nil {
		return err
	}
	if err := showProblem(prose(c), p); err != nil {
		return err
	}

	say(prose(c), "", "Simulations, first at the priors' medians and then at draws from them:")
	trials := trial.Design(p.Parameters, model.Constraint, int(n))
	if err := trial.Run(c.Context, model.Simulator, distance, trials, parallel); err != nil {
		return err
	}
	for i, t := range trials {
		if !p.Settings.Method.Traits().NeedsTolerance && !t.HasLogLikelihood {
			trials[i].Measure(tabular.Sized(len(p.Data().Values))) // a simulator's own distance will not do
		}
	}
	if err := showTrials(c, p, trials); err != nil {
		return err
	}
	say(prose(c), "")
	if _, learned := model.Distance.(sampler.LearnedDistance); learned {
		say(prose(c), "These distances are without the scale and the summaries, which a run learns first.")
	}
	repeated, err := judgeTrials(c, p, sampler.Model{Simulator: model.Simulator, Distance: distance}, trials, parallel)
	if err != nil {
		return err
	}
	if p.Model.Protocol == "jsonl" { // a process's first simulation includes its start
		trials = trials[min(parallel, len(trials)):]
	}
	mean := trial.MeanTime(append(trials, repeated))
	if needsTolerance {
		say(prose(c), fmt.Sprintf("A simulation takes %s on average.", words.Duration(mean)),
			"A run needs a tolerance: give --epsilon, or epsilon_quantile = 0.01 under [sampler].")
		return nil
	}
	outlook := trial.Foresee(p.Problem, model.Distance, repeated.Output)
	say(prose(c), describeMethod(p))
	say(prose(c), outlook.Describe(mean, parallel)...)
	warn(c, outlook.Warnings(filepath.Dir(dbPath(c)))...)
	return nil
}

func showTrials(c *cli.Context, p *problem.Problem, trials []trial.Trial) error {
	columns := slices.Concat(p.Names(), []string{"seed", "status", "distance", "seconds"}, methods.Of(p.Settings.Method).Input.Columns())
	var rows [][]table.Cell
	for _, t := range trials {
		row := append(table.Floats(t.Theta...), table.Int(t.Seed), table.Text(t.Status.String()), known(t.Distance, t.HasDistance), table.Float(t.Elapsed.Seconds()))
		rows = append(rows, append(row, known(t.LogLikelihood, t.OK()))[:len(columns)])
	}
	return table.Write(c.App.Writer, format(c), columns, rows...)
}

func known(v float64, isKnown bool) table.Cell {
	if !isKnown {
		return table.Cell{}
	}
	return table.Float(v)
}

// judgeTrials reports failures. It repeats a trial that succeeded, and returns that.
func judgeTrials(c *cli.Context, p *problem.Problem, model sampler.Model, trials []trial.Trial, parallel int) (trial.Trial, error) {
	if failed := slices.DeleteFunc(slices.Clone(trials), trial.Trial.OK); len(failed) > 0 {
		first := fmt.Sprintf("The first, with seed %d (%s): %s", failed[0].Seed, failed[0].Status, strings.TrimSpace(failed[0].Message))
		if len(failed) == len(trials) {
			return trial.Trial{}, errors.New("every simulation failed. " + first)
		}
		warn(c, fmt.Sprintf("%d of %d simulations failed; a run counts each as a rejection. %s", len(failed), len(trials), first))
	}
	again, flaw, err := trial.Examine(c.Context, model, trials, trial.Doubts{
		Overlap: parallel > 1 && p.Model.External(), Noise: methods.Of(p.Settings.Method).Input.Noise,
	})
	switch flaw {
	case trial.Noiseless:
		warn(c, fmt.Sprintf("another seed gave the same output, and the method %s cannot learn from a simulator without noise. "+
			"Add noise under [model.observe] or [model.noise], or give a tolerance with --epsilon", p.Settings.Method))
	case trial.Disturbed:
		warn(c, "a simulation gave another result beside others than alone, so they probably overwrite each other's files. "+
			"Set private_folder = true under [model], or use --workers 1")
	case trial.Unseeded:
		warn(c, unseeded)
	}
	return again, err
}
