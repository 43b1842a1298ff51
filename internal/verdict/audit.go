package verdict

import (
	"fmt"
	"strings"

	"abcdb/db"
	"abcdb/internal/words"
	"abcdb/sampler"
)

// largeLoss is the share of the posterior from which a loss shows in its
// quantiles.
const largeLoss = 0.05

// LostTooMuch reports whether an audit found a large loss, or more than twice
// what the guard was to allow.
func LostTooMuch(s sampler.Settings, a sampler.AuditResult) bool {
	return a.Lost > min(largeLoss, 2*s.Surrogate.MaxLoss)
}

// Inconclusive reports whether an audit could have missed a large loss.
func Inconclusive(a sampler.AuditResult) bool {
	return a.Upper > 2*largeLoss || a.BlindSpot > 2*largeLoss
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
		fmt.Sprintf("The surrogate removed about %s of the posterior's mass (95%% interval %s to %s).", words.Percent(a.Lost), words.Percent(a.Lower), words.Percent(a.Upper)),
		fmt.Sprintf("Blind spot: a remote mode with less than %s of the mass could have escaped this audit.", words.Percent(a.BlindSpot)),
	}
	switch {
	case LostTooMuch(run.Problem.Settings, a):
		warnings = append(warnings, "the loss is large, so the posterior is distorted. "+Remedy(run.Problem.Settings))
	case Inconclusive(a):
		warnings = append(warnings, "this audit cannot rule out a large loss; audit again with a larger --max-simulations")
	}
	return lines, warnings
}

// Remedy says how to run again so that the surrogate removes less.
func Remedy(s sampler.Settings) string {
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
