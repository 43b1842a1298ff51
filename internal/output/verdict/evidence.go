package verdict

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"abcdb/db"
	"abcdb/internal/base/methods"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/tabular"
	"abcdb/sampler/dataset"
)

// Evidence gives the run's, or "" if it has none.
func Evidence(run db.RunInfo) string {
	if run.Evidence == nil {
		return ""
	}
	return fmt.Sprintf("Log evidence: %s.", withError(run.Evidence.Log, run.Evidence.SE))
}

// EvidenceDoubt names a check that the run has failed, or gives "".
func EvidenceDoubt(run db.RunInfo) (doubt string) {
	for _, check := range run.Checks {
		switch {
		case check.Passed:
		case check.Name == "fit": // the evidence is right, and measures that
			doubt = fmt.Sprintf("run %d failed the check \"fit\", so its model is a poor one whatever the Bayes factor", run.ID)
		default:
			return fmt.Sprintf("run %d failed the check %q, so its evidence and the Bayes factor may be far off", run.ID, check.Name)
		}
	}
	return doubt
}

func withError(value, se float64) string {
	if se < 0.0095 {
		return fmt.Sprintf("%.3f, with a standard error of %.3f", value, se)
	}
	return fmt.Sprintf("%.2f, with a standard error of %.2f", value, se)
}

// BayesFactor says how much better one run's model predicted the same data than
// another's, on the scale of Kass and Raftery (1995).
func BayesFactor(a, b db.RunInfo) []string {
	log, se := a.Evidence.Log-b.Evidence.Log, 0.0
	if a.ID != b.ID {
		se = math.Hypot(a.Evidence.SE, b.Evidence.SE)
	}
	factor := fmt.Sprintf("%.3g", math.Exp(log))
	if math.Abs(log) > 600 {
		factor = fmt.Sprintf("1e%+.0f", log/math.Ln10)
	}
	figures := fmt.Sprintf("Bayes factor of run %d over run %d: %s (its log is %s).", a.ID, b.ID, factor, withError(log, se))
	favoured, strength := a.ID, ""
	if log < 0 {
		favoured = b.ID
	}
	switch size := math.Abs(log); {
	case size < math.Log(3) || size < 2*se:
		return []string{figures, "The data do not tell the two models apart."}
	case size > math.Log(150):
		strength = " very strongly"
	case size > math.Log(20):
		strength = " strongly"
	}
	return []string{figures, fmt.Sprintf("The data%s favour the model of run %d, given these priors.", strength, favoured)}
}

// WhyNoBayesFactor returns "" for two runs that have one.
func WhyNoBayesFactor(a, b db.RunInfo, dataOf func(db.RunInfo) (dataset.Table, error)) string {
	var data []dataset.Table
	for _, run := range []db.RunInfo{a, b} {
		if run.Evidence == nil {
			return fmt.Sprintf("run %d (%s) has no evidence, which only the method %s gives", run.ID, run.Problem.Settings.Method, givingEvidence())
		}
		observed, err := dataOf(run)
		if err != nil {
			return fmt.Sprintf("run %d does not say what its data were", run.ID)
		}
		data = append(data, observed)
	}
	switch {
	case data[0].Values == nil || data[1].Values == nil:
		return fmt.Sprintf("a simulator holds its own data, so they may differ; if they do not, the log Bayes factor is %.2f", a.Evidence.Log-b.Evidence.Log)
	case !tabular.SameObservations(data[0], data[1]):
		return "the runs have different data"
	}
	return ""
}

func givingEvidence() string {
	rows := slices.DeleteFunc(slices.Clone(methods.Table), func(r methods.Row) bool { return !r.Evidence })
	return strings.Join(numeric.Map(rows, func(r methods.Row) string { return r.Name }), " or ")
}
