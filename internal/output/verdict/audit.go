package verdict

import (
	"context"
	"fmt"
	"strings"

	"abcdb/db"
	"abcdb/internal/base/words"
	"abcdb/internal/output/runsql"
	"abcdb/sampler"
)

// largeLoss is the share of the posterior from which a loss shows in its
// quantiles.
const largeLoss = 0.05

// lostTooMuch reports whether an audit found a large loss, or more than twice
// what the guard was to allow.
func lostTooMuch(s sampler.Settings, a sampler.AuditResult) bool {
	return a.Lost > min(largeLoss, 2*s.Surrogate.MaxLoss)
}

// inconclusive reports whether an audit could have missed a large loss.
func inconclusive(a sampler.AuditResult) bool {
	return a.Upper > 2*largeLoss || a.BlindSpot > 2*largeLoss
}

func loss(a sampler.AuditResult) string {
	return fmt.Sprintf("the surrogate removed about %s of the posterior's mass (95%% interval %s to %s)", words.Percent(a.Lost), words.Percent(a.Lower), words.Percent(a.Upper))
}

// LatestAudit returns the run's last audit that came to an estimate at its present
// tolerance, if any did.
func LatestAudit(ctx context.Context, d *db.DB, run db.RunInfo) (a sampler.AuditResult, ok bool, err error) {
	audits, err := runsql.All(ctx, d, run.ID, func(a *sampler.AuditResult) []any {
		return []any{&a.Lost, &a.Lower, &a.Upper, &a.BlindSpot, &a.Simulations, &a.Within}
	}, `SELECT lost_mass, lower, upper, coalesce(blind_spot, 1), n_sim, n_within FROM audits
		WHERE lost_mass IS NOT NULL AND (epsilon > (SELECT epsilon FROM runs)) IS NOT TRUE ORDER BY audit DESC LIMIT 1`)
	if len(audits) == 0 {
		return a, false, err
	}
	return audits[0], true, err
}

// judgeAudit has one finding if the run's surrogate cuts, and otherwise none.
func judgeAudit(ctx context.Context, d *db.DB, run db.RunInfo) (Findings, error) {
	const claim = "Surrogate cut off little"
	settings := run.Problem.Settings
	if settings.Method.Traits().Surrogate != sampler.Cuts {
		return nil, nil
	}
	audit, audited, err := LatestAudit(ctx, d, run)
	found := "The audit found that " + loss(audit)
	f := finding(claim, found+".")
	switch {
	case !audited && run.Counts(sampler.PhaseSample).Proposals == 0:
		f = notMade(claim, needsDraws)
	case !audited:
		f = notMade(claim, "To measure it with new simulations").suggesting("audit", "")
	case lostTooMuch(settings, audit):
		f = finding(claim, "", found+", so it is distorted. "+remedy(settings))
	case inconclusive(audit):
		f = notMade(claim, found+", but cannot rule out a large loss. Audit again with a larger --max-simulations.")
	}
	return Findings{f}, err
}

// Audit explains an audit's result, and warns if something should be done.
func Audit(run db.RunInfo, a sampler.AuditResult) (lines, warnings []string) {
	switch {
	case a.Simulations == 0:
		return []string{fmt.Sprintf("No surrogate cut anything from run %d (%s), so nothing was lost and no simulation was needed.", run.ID, run.Problem.Settings.Method)}, nil
	case a.Within == 0:
		return nil, []string{fmt.Sprintf("none of the audit's %s simulations fell within epsilon, so the loss is unknown; audit again with a larger --max-simulations", words.Count(a.Simulations))}
	}
	lines = []string{
		words.Sentence(loss(a)),
		fmt.Sprintf("Blind spot: a remote mode with less than %s of the mass could have escaped this audit.", words.Percent(a.BlindSpot)),
	}
	switch {
	case lostTooMuch(run.Problem.Settings, a):
		warnings = append(warnings, "the loss is large, so the posterior is distorted. "+remedy(run.Problem.Settings))
	case inconclusive(a):
		warnings = append(warnings, "this audit cannot rule out a large loss; audit again with a larger --max-simulations")
	}
	return lines, warnings
}

// remedy says how to run again so that the surrogate removes less.
func remedy(s sampler.Settings) string {
	now, standard := s.Surrogate, sampler.Defaults().Surrogate
	var changes []string
	if now.Quantile > standard.Quantile {
		changes = append(changes, fmt.Sprint("--set surrogate.quantile=", standard.Quantile))
	}
	if now.MaxLoss > standard.MaxLoss {
		changes = append(changes, fmt.Sprint("--set surrogate.max_loss=", standard.MaxLoss))
	}
	if !now.Focus {
		changes = append(changes, "--set surrogate.focus=true")
	}
	if len(changes) == 0 {
		changes = append(changes, fmt.Sprint("--set surrogate.training=", 3*now.Training), fmt.Sprint("--set surrogate.quantile=", now.Quantile/5))
	}
	return fmt.Sprintf("Run again with %s, or with --method importance or --method %s, which lose nothing.", strings.Join(changes, " "), s.Method.Traits().Unscreened)
}

// AuditAdvice reminds of the audit where a surrogate has cut, and is otherwise "".
func AuditAdvice(run db.RunInfo) string {
	if run.Problem.Settings.Method.Traits().Surrogate != sampler.Cuts || run.Counts(sampler.PhaseSample).Proposals == 0 {
		return ""
	}
	return `The surrogate can cut off tails, or a mode that the pilot missed; "abcdb audit" measures how much.`
}
