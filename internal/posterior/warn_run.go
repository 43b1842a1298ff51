package posterior

import (
	"context"
	"fmt"
	"strings"

	"abcdb/db"
	"abcdb/internal/fetch"
	"abcdb/internal/verdict"
	"abcdb/internal/words"
	"abcdb/sampler"
)

// runWarnings are those that follow from how the run went, whatever its draws.
func runWarnings(run db.RunInfo, database string) (warnings []string) {
	flags := fmt.Sprint("--run ", run.ID)
	if database != "" {
		flags = words.Command("--db", database) + " " + flags
	}
	if w := unfinished(run, flags); w != "" {
		warnings = append(warnings, w)
	}
	if caveat := run.Problem.Settings.Method.Traits().Caveat; caveat != "" {
		warnings = append(warnings, caveat)
	}
	if total, failed := run.Simulations(); failed > 0 {
		warnings = append(warnings, fmt.Sprintf("%s of %s simulations failed (%s). %s See where and why with: abcdb query failures %s",
			words.Count(failed), words.Count(total), words.Percent(float64(failed)/float64(total)), verdict.Failures(run.Problem.Settings.Method), flags))
	}
	return warnings
}

func unfinished(run db.RunInfo, flags string) string {
	var w string
	switch run.Status {
	case db.Running:
		w = "The run is still going, so these figures will change."
	case db.Interrupted:
		w = fmt.Sprintf("The run was interrupted; abcdb resume %s goes on with it.", flags)
	case db.Failed:
		cause, _, _ := strings.Cut(run.Message, "\n")
		w = fmt.Sprintf("The run failed: %s. Mend the cause, then resume it or run again.", strings.TrimRight(cause, ".:"))
	case db.Stopped:
		return "The run stopped short of its target. " + run.Message
	}
	if s := run.Problem.Settings; w != "" && s.Method.HasParticles() && s.Epsilon > 0 && run.Epsilon > s.Epsilon {
		w += fmt.Sprintf(" It is at epsilon %.6g, above its target %.6g, so the posterior is still too wide.", run.Epsilon, s.Epsilon)
	}
	return w
}

// storedWarnings are the sampler's notices, and what the latest audit found.
func storedWarnings(ctx context.Context, d *db.DB, run db.RunInfo) ([]string, error) {
	// With a noisy simulator even a perfect h cuts off a few percent, so a small
	// step of the guard is routine.
	const routineLoss = 0.1
	warnings, err := fetch.Column[string](ctx, d, run.ID, `
		SELECT message FROM notices
		WHERE topic <> 'guard' OR ? < (SELECT unguarded_loss FROM guards WHERE shift > 0 ORDER BY surrogate_version DESC, epsilon LIMIT 1)
		ORDER BY topic`, routineLoss)
	if err != nil {
		return nil, err
	}
	audit, ok, err := LatestAudit(ctx, d, run)
	if ok && audit.Lost > verdict.LargeLoss {
		warnings = append(warnings, fmt.Sprintf("The audit found that the surrogate removed about %s of the posterior (95%% interval %s to %s), so it is distorted. %s",
			words.Percent(audit.Lost), words.Percent(audit.Lower), words.Percent(audit.Upper), verdict.Remedy(run.Problem.Settings)))
	}
	return warnings, err
}

// LatestAudit returns the run's last audit that came to an estimate, if any did.
func LatestAudit(ctx context.Context, d *db.DB, run db.RunInfo) (a sampler.AuditResult, ok bool, err error) {
	audits, err := fetch.All(ctx, d, run.ID, func(a *sampler.AuditResult) []any {
		return []any{&a.Lost, &a.Lower, &a.Upper, &a.BlindSpot, &a.Simulations, &a.Within}
	}, `SELECT lost_mass, lower, upper, coalesce(blind_spot, 1), n_sim, n_within FROM audits WHERE lost_mass IS NOT NULL ORDER BY audit DESC LIMIT 1`)
	if len(audits) == 0 {
		return a, false, err
	}
	return audits[0], true, err
}
