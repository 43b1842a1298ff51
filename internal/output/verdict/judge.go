package verdict

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"abcdb/db"
	"abcdb/internal/base/words"
	"abcdb/internal/output/posterior"
	"abcdb/sampler"
)

// Judge checks a run, given its draws and their summary. The commands that it
// suggests name that database, unless it is empty.
func Judge(ctx context.Context, d *db.DB, run db.RunInfo, sample *posterior.Sample, rows []posterior.Row, database string) (Findings, error) {
	notices, err1 := judgeNotices(ctx, d, run)
	audit, err2 := judgeAudit(ctx, d, run)
	findings := judgeRun(run)
	if method := run.Problem.Settings.Method; method.Traits().Draws != sampler.NoDraws {
		s := draws{sample, method}
		findings = slices.Concat(findings, s.judge(rows), s.storedChecks(run.Checks))
	}
	findings = slices.Concat(findings, notices, audit)
	for _, f := range findings {
		for i := range f.Text {
			f.Text[i] = addressed(f.Text[i], run, database)
		}
	}
	return findings, cmp.Or(err1, err2)
}

// runCommands are those that take --db and --run.
var runCommands = []string{"resume", "refine", "predict", "audit", "query", "report"}

// addressed completes a command whose author knew neither the file nor the run.
func addressed(a words.Advice, run db.RunInfo, database string) words.Advice {
	if !slices.Contains(runCommands, a.Command) {
		return a
	}
	// The failures that a run has learned from may be those of other runs.
	allRuns := a.Command == "query" && a.Arguments == "failures" && run.TrainedFrom != 0 && rowOf(run).Refines
	if database != "" {
		a.Arguments += " " + words.Command("--db", database)
	}
	if !allRuns {
		a.Arguments += fmt.Sprint(" --run ", run.ID)
	}
	a.Arguments = strings.TrimSpace(a.Arguments)
	return a
}
