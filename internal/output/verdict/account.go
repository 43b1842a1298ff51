package verdict

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"abcdb/db"
	"abcdb/internal/base/methods"
	"abcdb/internal/base/words"
	"abcdb/internal/output/runsql"
	"abcdb/sampler"
)

// Account describes how a run ended, and what it spent for its effective draws,
// whose number may be NaN.
func Account(ctx context.Context, d *db.DB, run db.RunInfo, effective float64) ([]string, error) {
	early, err := earlyRejections(ctx, d, run)
	lines := []string{outcome(run), Evidence(run), proposals(run), early, spending(run), yield(run, effective), Checked(run)}
	return slices.DeleteFunc(lines, func(line string) bool { return line == "" }), err
}

// ShortOfTarget is for whoever takes the draws of a run that is not done.
func ShortOfTarget(run db.RunInfo) string {
	return fmt.Sprintf("run %d has not reached its target: its status is %s", run.ID, run.Status)
}

// NoDraws says why a run has none.
func NoDraws(run db.RunInfo) string {
	why := rowOf(run).NoDraws
	if run.Status != db.Done {
		why = cmp.Or(why, " yet")
	}
	return fmt.Sprintf("run %d has no draws%s", run.ID, why)
}

func rowOf(run db.RunInfo) methods.Row { return methods.Of(run.Problem.Settings.Method) }

func outcome(run db.RunInfo) string {
	verb := string(run.Status)
	switch run.Status {
	case db.Done:
		verb = "finished"
	case db.Running:
		verb = "is still going"
	}
	line := fmt.Sprintf("Run %d (%s) %s after %s", run.ID, run.Problem.Settings.Method, verb, words.Duration(run.Elapsed))
	if !math.IsNaN(run.Epsilon) {
		line += fmt.Sprintf(", at epsilon = %.6g", run.Epsilon)
	}
	return line + "."
}

func proposals(run db.RunInfo) string {
	c := run.Counts(sampler.PhaseSample)
	if c.Proposals == 0 {
		return ""
	}
	return fmt.Sprintf("Sampling: %s proposals, %s simulated, %s accepted.", words.Count(c.Proposals), words.Count(c.Simulated), words.Count(c.Accepted))
}

// earlyRejections calls none of them a saving: no sampler simulates outside the
// prior, and a screened one proposes more boldly.
func earlyRejections(ctx context.Context, d *db.DB, run db.RunInfo) (string, error) {
	c, row := run.Counts(sampler.PhaseSample), rowOf(run)
	switch {
	case c.Proposals == 0:
		return "", nil
	case row.Rejections != "":
		return row.Rejections, nil
	case c.Proposals == c.Simulated:
		return "No proposal was rejected early (Eff 0).", nil
	}
	type counts struct{ all, prior, surrogate float64 }
	rows, err := runsql.All(ctx, d, run.ID, func(n *counts) []any { return []any{&n.all, &n.prior, &n.surrogate} }, `
		SELECT count(*), total(l.outcome = ?), total(l.outcome = ?)
		FROM streams s CROSS JOIN log l ON l.id > s.stream_id << 32 AND l.id < (s.stream_id + 1) << 32
		WHERE s.phase = 'sample' AND s.rule IS NOT NULL`, sampler.EarlyPrior, sampler.EarlySurrogate)
	if err != nil {
		return "", err
	}
	n := rows[0]
	line := fmt.Sprintf("Rejected early: %s of the proposals by the prior", words.Percent(n.prior/n.all))
	if n.surrogate > 0 || row.Screen != "" {
		line += fmt.Sprintf(", and %s by the %s", words.Percent(n.surrogate/n.all), cmp.Or(row.Screen, "surrogate"))
	}
	return fmt.Sprintf("%s (Eff %.2f).", line, c.Eff()), nil
}

func spending(run db.RunInfo) string {
	total, failed := run.Simulations()
	var imported int64
	for _, s := range run.Streams {
		if s.Phase == sampler.PhaseImport {
			imported += s.Records
		}
	}
	line := fmt.Sprintf("Simulations in all phases: %s, of which none failed.", words.Count(total))
	switch {
	case imported > 0:
		return fmt.Sprintf("It holds %s simulations that were made elsewhere.", words.Count(imported))
	case total == 0 && run.TrainedFrom != 0:
		return fmt.Sprintf("It learned from the simulations of run %d, and spent none.", run.TrainedFrom)
	case failed > 0:
		line = fmt.Sprintf("Simulations in all phases: %s, of which %s failed (%s).", words.Count(total), words.Count(failed), words.Percent(float64(failed)/float64(total)))
	}
	if run.TrainedFrom != 0 && rowOf(run).OnlyStarts {
		line += fmt.Sprintf(" It was given the posterior of run %d to start from.", run.TrainedFrom)
	} else if run.TrainedFrom != 0 {
		line += fmt.Sprintf(" It also learned from those of run %d.", run.TrainedFrom)
	}
	return line
}

// yield is the figure by which methods compare. Draws from a model of the
// simulator cost none, so they have no such figure.
func yield(run db.RunInfo, effective float64) string {
	spent := run.Spent()
	if rowOf(run).Modelled || spent == 0 || math.IsNaN(effective) {
		return ""
	}
	line := fmt.Sprintf("Effective draws: %s, or %.2g a simulation", words.Count(int64(math.Round(effective))), effective/float64(spent))
	switch {
	case run.TrainedFrom != 0 && !rowOf(run).OnlyStarts:
		line += ", without the borrowed pilot"
	case run.Counts(sampler.PhasePilot).Simulated > 0:
		line += ", pilot included"
	}
	return line + "."
}
