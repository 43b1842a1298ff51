package main

import (
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"abcdb/internal/output/progress"
	"abcdb/internal/output/table"
	"abcdb/internal/output/verdict"
	"abcdb/sampler"
)

const auditSimulations = 5000

func auditCommand() *cli.Command {
	return &cli.Command{
		Name:  "audit",
		Usage: "estimate how much of the posterior the surrogate cut off",
		Description: `It spends simulations of its own, and changes neither the draws nor Eff.

  abcdb audit
  abcdb audit --run 2 --max-simulations 20000`,
		Flags: slices.Concat([]cli.Flag{
			runFlag(),
			&cli.StringFlag{Name: "max-simulations", Usage: "spend `N` simulations", DefaultText: strconv.Itoa(auditSimulations)},
			formatFlag(table.Aligned),
		}, storedFlags(), engineFlags()),
		Action: auditRun,
	}
}

func auditRun(c *cli.Context) error {
	simulations, err := count(c, "max-simulations", auditSimulations)
	if err != nil {
		return err
	}
	run, err := findEndedRun(c, c.String("run"))
	if err != nil {
		return err
	}
	var result sampler.AuditResult
	err = reopenRun(c, run, true, func(j job) error {
		err := j.work(c, progress.OfLatest(sampler.PhaseAudit, "", simulations), func() error {
			return j.run.Amend(c.Context, func(p sampler.Problem, store sampler.Archive) (err error) {
				result, err = sampler.Audit(c.Context, p, j.model, store, j.workers, simulations)
				return err
			})
		})
		return keepingWork(c, err, append(repeatCommand(c, "audit", run.ID), "--max-simulations", strconv.FormatInt(simulations, 10)))
	})
	if err != nil {
		return err
	}
	err = table.Write(c.App.Writer, format(c),
		[]string{"run_id", "audit", "epsilon", "lost_mass", "lower", "upper", "blind_spot", "n_sim", "n_within"},
		[]table.Cell{
			table.Int(run.ID), table.Int(result.Number), table.Float(result.Epsilon),
			table.Float(result.Lost), table.Float(result.Lower), table.Float(result.Upper), table.Float(result.BlindSpot),
			table.Int(result.Simulations), table.Int(result.Within),
		})
	lines, warnings := verdict.Audit(run, result)
	if !c.Bool("quiet") {
		explain(c, lines...)
	}
	warn(c, warnings...)
	return err
}
