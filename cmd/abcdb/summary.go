package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/urfave/cli/v2"

	"abcdb/db"
	"abcdb/internal/base/words"
	"abcdb/internal/output/posterior"
	"abcdb/internal/output/table"
	"abcdb/internal/output/verdict"
)

func summaryCommand() *cli.Command {
	return &cli.Command{
		Name:        "summary",
		Usage:       "print each parameter's posterior mean, quantiles, R-hat and effective sample size",
		Description: `The figures are those of R's package posterior, from every draw.`,
		Flags:       []cli.Flag{runFlag(), formatFlag(table.Aligned), dbFlag()},
		Action:      readRun(summariseRun),
	}
}

// summarise also checks the run.
func summarise(c *cli.Context, database *db.DB, run db.RunInfo, o posterior.Options) (summary posterior.Summary, findings verdict.Findings, err error) {
	sample, err := posterior.Load(c.Context, database, run, o)
	if err != nil {
		return summary, nil, err
	}
	if summary, err = sample.Summarize(c.Context, database, run); err != nil {
		return summary, nil, err
	}
	findings, err = verdict.Judge(c.Context, database, run, sample, summary.Rows, dbPath(c))
	return summary, findings, err
}

func summariseRun(c *cli.Context, database *db.DB, run db.RunInfo) error {
	summary, findings, err := summarise(c, database, run, posterior.Options{})
	if err != nil {
		return err
	}
	defer warn(c, findings.Warnings()...)
	if summary.Draws == 0 {
		warn(c, verdict.NoDraws(run))
	}
	if err := printSummary(c, summary); err != nil {
		return err
	}
	lines := append(verdict.Modes(run), verdict.Evidence(run), verdict.Checked(run))
	if lines = slices.DeleteFunc(lines, func(line string) bool { return line == "" }); len(lines) > 0 {
		explain(c, lines...)
	}
	return nil
}

func printSummary(c *cli.Context, summary posterior.Summary) error {
	var rows [][]table.Cell
	columns := []string{"variable", "mean", "median", "sd", "mad", "q5", "q95", "rhat", "ess_bulk", "ess_tail"}
	// Programs rely on the columns of CSV and JSON, so only people get one more.
	ancestral := len(summary.Rows) > 0 && !math.IsNaN(summary.Rows[0].ESSAncestral)
	if ancestral && format(c) == table.Aligned {
		columns = append(columns, "ess_ancestral")
	} else if ancestral {
		defer say(prose(c), fmt.Sprintf("Counting the particles' common ancestors, the least effective size is %.0f.", summary.Effective))
	}
	for _, r := range summary.Rows {
		if format(c) == table.Aligned {
			r.Rhat, r.ESSBulk, r.ESSTail = math.Round(1000*r.Rhat)/1000, math.Round(r.ESSBulk), math.Round(r.ESSTail)
		}
		place := func(x float64) table.Cell { return table.Estimate(x, r.SD) }
		rows = append(rows, []table.Cell{
			table.Text(r.Variable), place(r.Mean), place(r.Median), table.Float(r.SD), table.Float(r.MAD), place(r.Q5), place(r.Q95),
			table.Estimate(r.Rhat, 0.005), table.Float(r.ESSBulk), table.Float(r.ESSTail), table.Float(math.Round(r.ESSAncestral)),
		}[:len(columns)])
	}
	return table.WriteFitted(c.App.Writer, format(c), columns, rows...)
}

// closingDraws bounds the time and the memory that the end of a run takes.
const closingDraws = 200_000

// printClosing ends the commands that sample.
func printClosing(c *cli.Context, database *db.DB, run db.RunInfo) error {
	summary, findings, err := summarise(c, database, run, posterior.Options{MaxDraws: closingDraws})
	if err != nil {
		return err
	}
	// Why a run stopped short is its command's last word, so it is not said twice.
	findings = slices.DeleteFunc(findings, func(f verdict.Finding) bool { return run.Status == db.Stopped && f.Claim == verdict.Complete })
	defer warn(c, findings.Warnings()...)
	if c.Bool("quiet") {
		return nil
	}
	lines, err := verdict.Account(c.Context, database, run, summary.Effective)
	if err != nil {
		return err
	}
	lines = append(verdict.Modes(run), lines...)
	if advice := verdict.AuditAdvice(run); advice != "" {
		lines = append(lines, advice)
	}
	if summary.Thin > 1 {
		lines = append(lines, fmt.Sprintf(`These figures are of thinned draws, 1 in %s; "abcdb summary" uses them all.`, words.Count(summary.Thin)))
	}
	if summary.Draws == 0 {
		lines = append(lines, words.Sentence(verdict.NoDraws(run)))
	}
	if summary.Draws == 0 && format(c) == table.Aligned {
		say(prose(c), lines...)
		return nil
	}
	if err := printSummary(c, summary); err != nil {
		return err
	}
	explain(c, lines...)
	return nil
}
