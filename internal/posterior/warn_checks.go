package posterior

import (
	"cmp"
	"fmt"
	"slices"

	"abcdb/db"
	"abcdb/internal/words"
	"abcdb/sampler"
)

// A storedCheck says how to read the rows of one name in the table "checks".
type storedCheck struct {
	name, claim string
	suits       func(sampler.Traits) bool
	// passed explains the largest value.
	passed  func(float64) string
	notMade string
}

var knownChecks = []storedCheck{
	{"width", "Tolerance is small enough", func(t sampler.Traits) bool { return t.NeedsTolerance },
		func(factor float64) string {
			return fmt.Sprintf("A regression on the outputs would narrow the posterior by at most %.2f times. It can miss what is not linear.", factor)
		}, "It needs a finished run, with the outputs of enough accepted simulations."},
	{"weights", "Weights can be trusted", func(t sampler.Traits) bool { return t.Draws == sampler.Weighted },
		func(k float64) string { return fmt.Sprintf("Their tail is light enough: Pareto k is %.2f.", k) },
		"It needs a finished run with enough draws."},
	{"support", "Simulations cover the posterior", func(t sampler.Traits) bool { return t.NeedsOutputs },
		func(n float64) string { return words.Count(int64(n)) + " simulations lie inside it." },
		"It needs a finished run."},
	{"fit", "Model can make the data", func(t sampler.Traits) bool { return !t.NeedsTolerance },
		func(p float64) string {
			return fmt.Sprintf("The observed data are typical of those that the fitted model makes (p = %.2g).", p)
		}, "It needs a finished run, and a simulator that gives data."},
	{"tempering", "Search reached the posterior", func(t sampler.Traits) bool { return t.NeedsLikelihood },
		func(float64) string { return "Its particles kept moving at every power. A remote mode can still hide." }, "It needs a finished run."},
	{"failures", "Simulator works near the posterior", func(sampler.Traits) bool { return false },
		func(share float64) string {
			return fmt.Sprintf("Some simulations failed, but near the posterior %s did.", words.Percent(share))
		}, ""},
}

// storedChecks only reads what the run's method has checked.
func (s *Sample) storedChecks(run db.RunInfo) (findings []Finding) {
	traits, kinds := run.Problem.Settings.Method.Traits(), slices.Clone(knownChecks)
	for _, c := range run.Checks {
		if !slices.ContainsFunc(kinds, func(k storedCheck) bool { return k.name == c.Name }) {
			kinds = append(kinds, storedCheck{name: c.Name, claim: "Check", passed: func(v float64) string { return fmt.Sprintf("Its value is %.3g.", v) }})
		}
	}
	for _, kind := range kinds {
		rows := slices.DeleteFunc(slices.Clone(run.Checks), func(c sampler.Check) bool { return c.Name != kind.name })
		f := Finding{fmt.Sprintf("%s (%s)", kind.claim, kind.name), NotMade, []string{kind.notMade}}
		switch {
		case len(rows) > 0:
			largest := slices.MaxFunc(rows, func(a, b sampler.Check) int { return cmp.Compare(a.Value, b.Value) })
			f = finding(f.Claim, kind.passed(largest.Value), messagesOf(rows)...)
		case !kind.suits(traits):
			continue
		case kind.name == "weights" && s.dominantWeight() != "":
			f = finding(f.Claim, "", s.dominantWeight())
		}
		findings = append(findings, f)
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
