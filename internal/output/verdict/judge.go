package verdict

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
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

var endsInCommand = regexp.MustCompile(`: abcdb (resume|refine|predict|audit|query|report)( [^\s]*[^\s.])*$`)

// addressed completes a command at the end of a message, whose author knew
// neither the file nor the run.
func addressed(message string, run db.RunInfo, database string) string {
	if !endsInCommand.MatchString(message) {
		return message
	}
	// The failures that a run has learned from may be those of other runs.
	allRuns := strings.HasSuffix(message, "query failures") && run.TrainedFrom != 0 && run.Problem.Settings.Method.Traits().NeedsOutputs
	if database != "" {
		message += " " + words.Command("--db", database)
	}
	if allRuns {
		return message
	}
	return fmt.Sprint(message, " --run ", run.ID)
}
