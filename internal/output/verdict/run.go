package verdict

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"abcdb/db"
	"abcdb/internal/base/words"
	"abcdb/internal/output/runsql"
	"abcdb/sampler"
)

// judgeRun checks how the run went, whatever its draws.
func judgeRun(run db.RunInfo) Findings {
	findings := Findings{judgeCompletion(run)}
	if caveat := run.Problem.Settings.Method.Traits().Caveat; caveat != "" {
		findings = append(findings, finding("Method is exact", "", caveat))
	}
	// A method that has checked its failures knows better where they lie.
	checked := slices.ContainsFunc(run.Checks, func(c sampler.Check) bool { return c.Name == "failures" })
	if total, _ := run.Simulations(); total > 0 && !checked {
		findings = append(findings, judgeFailures(run))
	}
	return findings
}

// Complete is the claim that a run reached its target.
const Complete = "Run is complete"

func judgeCompletion(run db.RunInfo) Finding {
	var caution string
	if s := run.Problem.Settings; s.Method.HasParticles() && s.Epsilon > 0 && run.Epsilon > s.Epsilon {
		caution = fmt.Sprintf(" It is at epsilon %.6g, above its target %.6g, so the posterior is still too wide.", run.Epsilon, s.Epsilon)
	}
	switch run.Status {
	case db.Running:
		return finding(Complete, "", "The run is still going, so these figures will change."+caution)
	case db.Interrupted:
		return finding(Complete, "", "The run was interrupted."+caution+" To go on").suggesting("resume", "")
	case db.Failed:
		cause, _, _ := strings.Cut(run.Message, "\n")
		return finding(Complete, "", fmt.Sprintf("The run failed: %s.%s Mend the cause, then resume it or run again.", strings.TrimRight(cause, ".:"), caution))
	case db.Stopped:
		return storedFinding(Complete, "", "The run stopped short of its target. "+run.Message)
	}
	return finding(Complete, "It reached its target.")
}

func judgeFailures(run db.RunInfo) Finding {
	const claim = "Simulator works"
	total, failed := run.Simulations()
	if failed == 0 {
		return finding(claim, "No simulation failed.")
	}
	count := fmt.Sprintf("%s of %s simulations failed (%s)", words.Count(failed), words.Count(total), words.Percent(float64(failed)/float64(total)))
	const negligible = 0.002
	if float64(failed) <= negligible*float64(run.Counts(sampler.PhaseSample).Accepted) {
		return finding(claim, count+", too few to matter beside those that were accepted.")
	}
	effect := cmp.Or(rowOf(run).Failures, "Regions where the simulator fails are left out of the posterior.")
	return finding(claim, "", fmt.Sprintf("%s. %s See where and why with", count, effect)).suggesting("query", "failures")
}

// judgeNotices has what the sampler noted. The guard's own work asks nothing of the user.
func judgeNotices(ctx context.Context, d *db.DB, run db.RunInfo) (Findings, error) {
	notices, err := runsql.Column[string](ctx, d, run.ID, `SELECT message FROM notices WHERE topic <> 'guard' ORDER BY topic`)
	if notices == nil {
		return nil, err
	}
	return Findings{storedFinding("Run went as planned", "", notices...)}, err
}
