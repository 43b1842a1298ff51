package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"abcdb/internal/badinput"
	"abcdb/internal/problem"
	"abcdb/internal/table"
	"abcdb/internal/trial"
	"abcdb/internal/words"
	"abcdb/sampler"
)

const checkSimulations, mostCheckSimulations = 6, 10_000

func checkCommand() *cli.Command {
	return &cli.Command{
		Name:      "check",
		Usage:     "validate a problem, show its data, and try a few simulations",
		ArgsUsage: "PROBLEM",
		Description: `It stores nothing.

  abcdb check problem.toml`,
		Flags: append([]cli.Flag{
			&cli.StringFlag{Name: "simulations", Usage: "try `N` simulations", DefaultText: strconv.Itoa(checkSimulations)},
			workersFlag(), formatFlag(table.Aligned),
		}, problemFlags()...),
		BashComplete: completeWith(exampleNames),
		Action:       checkProblem,
	}
}

func checkProblem(c *cli.Context) error {
	n, err1 := count(c, "simulations", checkSimulations)
	parallel, err2 := workers(c)
	p, err3 := loadProblem(c)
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
	trials := trial.Design(p.Parameters, int(n))
	if err := trial.Run(c.Context, model.Simulator, distance, trials, parallel); err != nil {
		return err
	}
	if err := showTrials(c, p, trials); err != nil {
		return err
	}
	say(prose(c), "")
	if _, learned := model.Distance.(sampler.LearnedDistance); learned {
		say(prose(c), "These distances are without the scale and the summaries, which a run learns first.")
	}
	if needsTolerance {
		say(prose(c), "A run needs a tolerance: give --epsilon, or epsilon_quantile = 0.01 under [sampler].")
	}
	return judgeTrials(c, p, sampler.Model{Simulator: model.Simulator, Distance: distance}, trials, parallel)
}

func describeMethod(p *problem.Problem) string {
	if p.Reason == "" {
		return fmt.Sprintf("The method is %s.", p.Settings.Method)
	}
	return fmt.Sprintf("The method is %s, because %s.", p.Settings.Method, p.Reason)
}

func showProblem(out io.Writer, p *problem.Problem) error {
	switch m := p.Model; m.Kind {
	case problem.Command:
		say(out, fmt.Sprintf("Model: %s (protocol %s, in %s)", words.Command(m.Command...), m.Protocol, p.Dir))
	case problem.Builtin:
		say(out, "Model: the built-in "+m.Builtin)
	default:
		say(out, "Model: equations")
	}
	var priors [][]table.Cell
	for _, parameter := range p.Parameters {
		q := parameter.Prior.Quantile
		priors = append(priors, []table.Cell{table.Text(parameter.Name), table.Text(parameter.Prior.String()), table.Float(q(0.05)), table.Float(q(0.5)), table.Float(q(0.95))})
	}
	say(out, "")
	if err := table.Write(out, table.Aligned, []string{"parameter", "prior", "q5", "median", "q95"}, priors...); err != nil {
		return err
	}
	if p.Observed == nil {
		say(out, "", "There are no observed data: the simulator returns the distance itself.")
		return nil
	}
	return showData(out, p)
}

func showData(out io.Writer, p *problem.Problem) error {
	const ends = 8 // rows from the top and from the bottom
	data, missing := p.Data(), 0
	for _, v := range data.Values {
		if math.IsNaN(v) {
			missing++
		}
	}
	times := "no column of times"
	if data.TimeColumn != "" {
		times = "times in " + strconv.Quote(data.TimeColumn)
	}
	say(out, "", fmt.Sprintf("Observed data as read, with %s. Rows: %d, data columns: %d, missing values: %d.", times, data.Rows(), len(data.Columns), missing))
	columns, rows := table.OfObserved(data)
	if len(rows) > 3*ends {
		gap := slices.Repeat([]table.Cell{table.Text("...")}, len(columns))
		rows = slices.Concat(rows[:ends], [][]table.Cell{gap}, rows[len(rows)-ends:])
	}
	return table.Write(out, table.Aligned, columns, rows...)
}

func showTrials(c *cli.Context, p *problem.Problem, trials []trial.Trial) error {
	var rows [][]table.Cell
	for _, t := range trials {
		var row []table.Cell
		for _, v := range t.Theta {
			row = append(row, table.Float(v))
		}
		rows = append(rows, append(row, table.Int(t.Seed), table.Text(t.Status.String()), table.Float(t.Distance), table.Float(t.Elapsed.Seconds())))
	}
	return table.Write(c.App.Writer, format(c), append(p.Names(), "seed", "status", "distance", "seconds"), rows...)
}

// judgeTrials reports failures, and repeats one trial that succeeded.
func judgeTrials(c *cli.Context, p *problem.Problem, model sampler.Model, trials []trial.Trial, parallel int) error {
	if failed := slices.DeleteFunc(slices.Clone(trials), trial.Trial.OK); len(failed) > 0 {
		first := fmt.Sprintf("The first, with seed %d (%s): %s", failed[0].Seed, failed[0].Status, strings.TrimSpace(failed[0].Message))
		if len(failed) == len(trials) {
			return errors.New("every simulation failed. " + first)
		}
		warn(c, fmt.Sprintf("%d of %d simulations failed; a run counts each as a rejection. %s", len(failed), len(trials), first))
	}
	original := trials[slices.IndexFunc(trials, trial.Trial.OK)]
	again := []trial.Trial{original}
	if err := trial.Run(c.Context, model.Simulator, model.Distance, again, 1); err != nil {
		return err
	}
	if !again[0].Same(original) {
		warn(c, "the same parameters and seed gave another result. Seed the simulator's random numbers with the seed that it is given, or no run can be repeated exactly")
	}
	if p.Model.Protocol == "jsonl" { // a process's first simulation includes its start
		trials = trials[min(parallel, len(trials)):]
	}
	typical, pilot := trial.MedianTime(append(again, trials...)), p.Settings.Surrogate.Training
	say(prose(c), fmt.Sprintf("A typical simulation takes %s, so a pilot of %s would take about %s on one worker.",
		words.Duration(typical), words.Count(pilot), words.Duration(typical*time.Duration(pilot))))
	return nil
}
