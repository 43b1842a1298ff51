package verdict

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"abcdb/db"
	"abcdb/internal/base/methods"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/internal/base/words"
	"abcdb/sampler"
)

// A storedCheck says how to read the rows of one name in the table "checks".
type storedCheck struct {
	name, claim, measure string
	// passed explains the largest value.
	passed func(float64) string
	// needs says what a run lacks if its method has not made it.
	needs string
}

var knownChecks = []storedCheck{
	{
		name: "width", claim: "Tolerance is small enough", measure: "how many times too wide the posterior is, at least",
		passed: func(factor float64) string {
			return fmt.Sprintf("A regression on the outputs would narrow the posterior by at most %.2f times. It can miss what is not linear.", factor)
		},
		needs: "a finished run, with the outputs of enough accepted simulations",
	},
	{
		name: "weights", claim: "Weights can be trusted", measure: "Pareto k of the weights",
		passed: func(k float64) string { return fmt.Sprintf("Their tail is light enough: Pareto k is %.2f.", k) },
		needs:  "a finished run with enough draws",
	},
	{
		name: "support", claim: "Simulations cover the posterior", measure: "simulations inside the posterior",
		passed: func(n float64) string { return words.Count(int64(n)) + " simulations lie inside it." },
		needs:  "a finished run",
	},
	{
		name: "agreement", claim: "Networks agree", measure: "share of the posterior on which the networks disagree",
		passed: func(share float64) string {
			return fmt.Sprintf("They differ on %s of the posterior. An error that all share stays unseen.", words.Percent(share))
		},
		needs: "a finished run",
	},
	{
		name: "fit", claim: "Model can make the data", measure: "chance of data as unusual as the observed",
		passed: func(p float64) string {
			return fmt.Sprintf("The observed data are typical of those that the fitted model makes (p = %.2g).", p)
		},
		needs: "a finished run, a simulator that gives data, and enough simulations near the posterior",
	},
	{
		name: "tempering", claim: "Tempering reached the posterior", measure: "generations' worth of moves that the particles failed to make",
		passed: func(float64) string {
			return "Its particles kept moving at every power, or the search for modes made up for it."
		},
		needs: "a run that has come from the prior to the posterior, which --train-from skips",
	},
	{
		name: "modes", claim: "Search found the modes", measure: "share of the prior in which a mode could hide",
		passed: func(share float64) string { return "Several climbs reached each mode. " + basinMissed(share) },
		needs:  "a search for modes, which is not made with sampler.search = 0, after --train-from, or for a noisy likelihood",
	},
	{
		name: "drift", claim: "Draws stay put", measure: "drift of the walkers, over the most that chance allows",
		passed: func(float64) string { return "Markov moves change neither the mean nor the spread of any parameter." },
		needs:  "a run that has reached its effective draws",
	},
	{
		name: "solver", claim: "Solver is accurate enough", measure: "change of the log likelihood under a stricter solver",
		passed: func(change float64) string {
			return fmt.Sprintf("A stricter solver changes the log likelihood of the draws by %.1g, and brings back nothing that was ruled out.", change)
		},
	},
	{
		name: "failures", claim: "Simulator works near the posterior", measure: "share of the simulations near the posterior that failed",
		passed: func(share float64) string {
			return fmt.Sprintf("Some simulations failed, but near the posterior %s did.", words.Percent(share))
		},
	},
}

func basinMissed(share float64) string {
	return fmt.Sprintf("A mode can still be missed if it stands out in less than about %.2g%% of the prior.", 100*share)
}

// Checked names the stored checks that a run has passed, and says what its search may have missed.
func Checked(run db.RunInfo) string {
	var passed []string
	search := ""
	if slices.Contains(rowOf(run).Checks, "modes") {
		search = " The check modes was not made, so a mode may be missing."
	}
	for _, c := range run.Checks {
		failed := slices.ContainsFunc(run.Checks, func(other sampler.Check) bool { return other.Name == c.Name && !other.Passed })
		if !failed && !slices.Contains(passed, c.Name) {
			passed = append(passed, c.Name)
		}
		if c.Name == "modes" {
			search = " " + basinMissed(c.Value)
		}
	}
	if passed == nil || search == "" {
		return ""
	}
	return "Checks passed: " + strings.Join(passed, ", ") + "." + search
}

// kindOf also describes a check that this version does not know.
func kindOf(name string) storedCheck {
	if i := slices.IndexFunc(knownChecks, func(k storedCheck) bool { return k.name == name }); i >= 0 {
		return knownChecks[i]
	}
	return storedCheck{name: name, claim: "Check " + name, needs: "a finished run", passed: func(v float64) string { return fmt.Sprintf("Its value is %.3g.", v) }}
}

// Measure says what the value of a stored check is, or gives "" for an unknown one.
func Measure(check string) string { return kindOf(check).measure }

// storedChecks only reads what the run's method has checked.
func (s draws) storedChecks(checks []sampler.Check) (findings Findings) {
	expected := methods.Of(s.method).Checks
	names, _ := tabular.Distinct(slices.Concat(
		numeric.Map(knownChecks, func(k storedCheck) string { return k.name }), expected, numeric.Map(checks, func(c sampler.Check) string { return c.Name })))
	for _, kind := range numeric.Map(names, kindOf) {
		switch rows := slices.DeleteFunc(slices.Clone(checks), func(c sampler.Check) bool { return c.Name != kind.name }); {
		case len(rows) > 0:
			largest := slices.MaxFunc(rows, func(a, b sampler.Check) int { return cmp.Compare(a.Value, b.Value) })
			findings = append(findings, storedFinding(kind.claim, kind.passed(largest.Value), messagesOf(rows)...))
		case !slices.Contains(expected, kind.name):
		case kind.name == "weights" && s.dominantWeight() != "":
			findings = append(findings, finding(kind.claim, "", s.dominantWeight()))
		default:
			findings = append(findings, notMade(kind.claim, "It needs "+kind.needs+"."))
		}
	}
	return findings
}

// messagesOf has at least one if a row failed.
func messagesOf(rows []sampler.Check) (messages []string) {
	failed := false
	for _, c := range rows {
		if failed = failed || !c.Passed; !c.Passed && c.Message != "" && !slices.Contains(messages, c.Message) {
			messages = append(messages, c.Message)
		}
	}
	if failed && messages == nil {
		return []string{fmt.Sprintf("The check %s failed; the table checks has its values.", rows[0].Name)}
	}
	return messages
}
