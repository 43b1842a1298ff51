package verdict

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"

	"abcdb/db"
	"abcdb/internal/posterior"
	"abcdb/internal/words"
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
			f.Text[i] = addressed(f.Text[i], run.ID, database)
		}
	}
	return findings, cmp.Or(err1, err2)
}

var endsInCommand = regexp.MustCompile(`: abcdb (resume|refine|predict|audit|query|report)( [^\s]*[^\s.])*$`)

// addressed completes a command at the end of a message, whose author knew
// neither the file nor the run.
func addressed(message string, run int64, database string) string {
	if !endsInCommand.MatchString(message) {
		return message
	}
	if database != "" {
		message += " " + words.Command("--db", database)
	}
	return fmt.Sprint(message, " --run ", run)
}
