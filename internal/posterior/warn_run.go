package posterior

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"abcdb/db"
	"abcdb/internal/fetch"
	"abcdb/internal/verdict"
	"abcdb/internal/words"
	"abcdb/sampler"
)

// judgeRun checks how the run went, whatever its draws.
func judgeRun(run db.RunInfo) []Finding {
	findings := []Finding{finding("Run is complete", "It reached its target.", unfinished(run))}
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

func unfinished(run db.RunInfo) string {
	var caution string
	if s := run.Problem.Settings; s.Method.HasParticles() && s.Epsilon > 0 && run.Epsilon > s.Epsilon {
		caution = fmt.Sprintf(" It is at epsilon %.6g, above its target %.6g, so the posterior is still too wide.", run.Epsilon, s.Epsilon)
	}
	switch run.Status {
	case db.Running:
		return "The run is still going, so these figures will change." + caution
	case db.Interrupted:
		return "The run was interrupted." + caution + " To go on: abcdb resume"
	case db.Failed:
		cause, _, _ := strings.Cut(run.Message, "\n")
		return fmt.Sprintf("The run failed: %s.%s Mend the cause, then resume it or run again.", strings.TrimRight(cause, ".:"), caution)
	case db.Stopped:
		return "The run stopped short of its target. " + run.Message
	}
	return ""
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
	return finding(claim, "", fmt.Sprintf("%s. %s See where and why with: abcdb query failures", count, verdict.Failures(run.Problem.Settings.Method)))
}

// storedFindings are the sampler's notices, and what the latest audit found.
func storedFindings(ctx context.Context, d *db.DB, run db.RunInfo) (findings []Finding, err error) {
	// The guard's own work asks nothing of the user.
	notices, err := fetch.Column[string](ctx, d, run.ID, `SELECT message FROM notices WHERE topic <> 'guard' ORDER BY topic`)
	if err != nil {
		return nil, err
	}
	if notices != nil {
		findings = append(findings, finding("Run went as planned", "", notices...))
	}
	if run.Problem.Settings.Method.Traits().Surrogate != sampler.Cuts {
		return findings, nil
	}
	audit, audited, err := LatestAudit(ctx, d, run)
	f := Finding{"Surrogate cut little (audit)", NotMade, []string{"To measure it with new simulations: abcdb audit"}}
	found := fmt.Sprintf("The audit found that the surrogate removed about %s of the posterior (95%% interval %s to %s)",
		words.Percent(audit.Lost), words.Percent(audit.Lower), words.Percent(audit.Upper))
	switch settings := run.Problem.Settings; {
	case !audited:
	case verdict.LostTooMuch(settings, audit):
		f = finding(f.Claim, "", found+", so it is distorted. "+verdict.Remedy(settings))
	case verdict.Inconclusive(audit):
		f.Text = []string{found + ", but cannot rule out a large loss. Audit again with a larger --max-simulations."}
	default:
		f = finding(f.Claim, found+".")
	}
	return append(findings, f), err
}

// LatestAudit returns the run's last audit that came to an estimate at its present
// tolerance, if any did.
func LatestAudit(ctx context.Context, d *db.DB, run db.RunInfo) (a sampler.AuditResult, ok bool, err error) {
	audits, err := fetch.All(ctx, d, run.ID, func(a *sampler.AuditResult) []any {
		return []any{&a.Lost, &a.Lower, &a.Upper, &a.BlindSpot, &a.Simulations, &a.Within}
	}, `SELECT lost_mass, lower, upper, coalesce(blind_spot, 1), n_sim, n_within FROM audits
		WHERE lost_mass IS NOT NULL AND (epsilon > (SELECT epsilon FROM runs)) IS NOT TRUE ORDER BY audit DESC LIMIT 1`)
	if len(audits) == 0 {
		return a, false, err
	}
	return audits[0], true, err
}
