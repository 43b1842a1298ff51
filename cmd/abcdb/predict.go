package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/badinput"
	"abcdb/internal/base/tabular"
	"abcdb/internal/base/words"
	"abcdb/internal/input/problem"
	"abcdb/internal/output/posterior"
	"abcdb/internal/output/predict"
	"abcdb/internal/output/progress"
	"abcdb/internal/output/table"
	"abcdb/sampler"
	"abcdb/simulators"
	"abcdb/simulators/description"
)

const predictedDraws = 500

func predictCommand() *cli.Command {
	return &cli.Command{
		Name:  "predict",
		Usage: "simulate at posterior draws: the fit, a forecast, hidden states or a scenario",
		Description: `It prints the quantiles of each value, and stores the simulations, so the same
command costs nothing a second time. It changes neither the draws nor Eff.

  abcdb predict
  abcdb predict --times 0:30:31 --show S --show 'N - S - I'
  abcdb predict --set dose=20`,
		Flags: slices.Concat([]cli.Flag{
			runFlag(),
			&cli.StringFlag{Name: "draws", Usage: "simulate at `N` draws", DefaultText: strconv.Itoa(predictedDraws)},
			&cli.StringSliceFlag{Name: "set", Usage: "change a constant, as `NAME=VALUE`, or any key of [model] or [conditions]; repeatable"},
			&cli.StringFlag{Name: "seed", Usage: "the `NUMBER` that fixes the simulations", DefaultText: "the run's"},
			formatFlag(table.Aligned),
		}, requestFlags(), storedFlags(), engineFlags()),
		Action: predictRun,
	}
}

func predictRun(c *cli.Context) error {
	run, err := findEndedRun(c, c.String("run"))
	if err != nil {
		return err
	}
	p, err := restoreProblem(c, run)
	if err != nil {
		return err
	}
	if p.Model.Kind == description.NoSimulator {
		return badinput.Errorf("run %d has no simulator to predict with. Import its table with a problem that has one, or simulate at the draws of \"abcdb export\"", run.ID)
	}
	plan, request, err := readPlan(c, p)
	if err != nil {
		return err
	}
	var sample *posterior.Sample
	err = withDatabase(c, func(database *db.DB) (err error) {
		sample, err = loadDraws(c, database, run, predict.Thinning)
		return err
	})
	if err != nil {
		return err
	}
	if _, err := trustSimulator(c, run, p); err != nil {
		return err
	}
	scenario, err := p.Scenario(plan.Set, request)
	if err != nil {
		return err
	}
	layout, digests := scenario.Layout(request), scenario.Digests()
	prediction, err := plan.Prediction(sample, len(layout.Values), digests.Model, digests.Script)
	if err != nil {
		return err
	}
	return hold{id: run.ID}.lend(c, scenario, openEngine, func(j job) error {
		if j.coordinate != nil && !plan.IsFit() {
			j.display.Say("Only workers that were started with these flags too can serve it: " + words.Command(plan.Flags()...))
		}
		j.model.Distance = tabular.Sized(len(layout.Values))
		stream, err := j.predict(c, prediction)
		if err != nil {
			return keepingWork(c, err, append(repeatCommand(c, "predict", run.ID, "draws", "seed"), plan.Flags()...))
		}
		return j.printPrediction(c, stream, plan.Values(layout, scenario), scenario.Data().Origin)
	})
}

// readPlan finds the faults of the flags before a command is started.
func readPlan(c *cli.Context, p *problem.Problem) (plan predict.Plan, request simulators.Request, err error) {
	request, err1 := readRequest(c, p)
	draws, err2 := count(c, "draws", predictedDraws)
	seed, err3 := count(c, "seed", p.Settings.Seed)
	if err := cmp.Or(err1, err2, err3); err != nil {
		return plan, request, err
	}
	plan = predict.Plan{Draws: int(min(draws, math.MaxInt32)), Seed: seed, Times: request.Times, Show: request.Show, Set: c.StringSlice("set")}
	_, err = p.Scenario(plan.Set, request)
	return plan, request, err
}

func (j job) predict(c *cli.Context, p sampler.Prediction) (stream sampler.Stream, err error) {
	err = j.work(c, progress.OfLatest(sampler.PhasePredict, p.Description, int64(len(p.Draws))), func() error {
		return j.run.Amend(c.Context, func(_ sampler.Problem, store sampler.Archive) (err error) {
			stream, err = sampler.Predict(c.Context, p, j.model, store, j.workers)
			return err
		})
	})
	if j.changedScripts != nil && j.changedScripts() != nil {
		warn(c, "the script changed meanwhile, so these simulations may mix two models; predict again with another --seed")
	}
	return stream, err
}

func (j job) printPrediction(c *cli.Context, stream sampler.Stream, values []predict.Value, origin time.Time) error {
	outputs, err1 := predict.Outputs(c.Context, j.database, j.run.ID(), stream)
	failure, err2 := predict.FirstFailure(c.Context, j.database, j.run.ID(), stream)
	if err := cmp.Or(err1, err2); err != nil {
		return err
	}
	if len(outputs) == 0 {
		return fmt.Errorf("all %s simulations failed; the first with %s", words.Count(stream.Records), failure)
	}
	if stream.Failed > 0 {
		defer warn(c, fmt.Sprintf("%s of %s simulations failed, and the quantiles leave them out. The first with %s",
			words.Count(stream.Failed), words.Count(stream.Records), failure))
	}
	return table.Write(c.App.Writer, format(c), predict.Columns, predict.Rows(values, outputs, origin)...)
}
