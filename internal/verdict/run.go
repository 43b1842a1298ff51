// Package verdict says in plain words what a run or an audit came to.
package verdict

import (
	"fmt"
	"math"
	"slices"

	"abcdb/db"
	"abcdb/internal/words"
	"abcdb/sampler"
)

// Run describes how a run ended, what it spent and what it saved.
func Run(run db.RunInfo) []string {
	total, failed := run.Simulations()
	lines := []string{outcome(run)}
	if counts := run.Counts(sampler.PhaseSample); counts.Proposals > 0 {
		lines = append(lines, fmt.Sprintf("Sampling: %s proposals, %s simulated, %s accepted.",
			words.Count(counts.Proposals), words.Count(counts.Simulated), words.Count(counts.Accepted)))
		lines = append(lines, saving(run.Problem.Settings.Method, counts))
	}
	spent := fmt.Sprintf("Simulations in all phases: %s, of which none failed.", words.Count(total))
	if failed > 0 {
		spent = fmt.Sprintf("Simulations in all phases: %s, of which %s failed (%s). %s",
			words.Count(total), words.Count(failed), words.Percent(float64(failed)/float64(total)), Failures(run.Problem.Settings.Method))
	}
	lines = append(lines, spent)
	if run.Problem.Settings.Method.HasParticles() {
		lines = append(lines, "The effective size of SMC counts distinct particles, and can flatter; a run with another seed shows the real error.")
	}
	if slices.ContainsFunc(run.Streams, func(s sampler.Stream) bool { return s.Rule == sampler.RuleEarly && s.Screen.Kernel != "" }) {
		lines = append(lines, `The surrogate can cut off tails, or a mode that the pilot missed; "abcdb audit" measures how much.`)
	}
	return lines
}

// Failures says what failed simulations do to a method's posterior.
func Failures(method sampler.Method) string {
	if method.Traits().Surrogate == sampler.Emulates {
		return "The surrogate does not learn from them, so draws may lie where the simulator fails."
	}
	return "Regions where the simulator fails are left out of the posterior."
}

func outcome(run db.RunInfo) string {
	line := fmt.Sprintf("Run %d (%s) %s after %s", run.ID, run.Problem.Settings.Method, verb(run.Status), words.Duration(run.Elapsed))
	if !math.IsNaN(run.Epsilon) {
		line += fmt.Sprintf(", at epsilon = %.6g", run.Epsilon)
	}
	return line + "."
}

func verb(status db.Status) string {
	if status == db.Done {
		return "finished"
	}
	return string(status)
}

func saving(method sampler.Method, c db.Counts) string {
	saved := c.Proposals - c.Simulated
	switch {
	case method.Traits().Surrogate == sampler.Emulates:
		return "The surrogate stood in for the simulator, so the posterior is only as right as the surrogate."
	case saved == 0:
		return "Early rejection saved no simulations (Eff 0)."
	}
	return fmt.Sprintf("Early rejection saved %s simulations (%s). Eff %.2f: that share of the rejections needed no simulation.",
		words.Count(saved), words.Percent(float64(saved)/float64(c.Proposals)), c.Eff())
}
