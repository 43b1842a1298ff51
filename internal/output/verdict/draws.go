package verdict

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/methods"
	"abcdb/internal/base/words"
	"abcdb/internal/output/posterior"
	"abcdb/sampler"
)

// The limits for chains are those of Vehtari and others (2021). The Kish size
// needs no margin for an error of its own.
const (
	HighRhat    = 1.01
	lowChainESS = 400
	lowKishSize = 200
)

// LowESS returns the effective size below which a method's draws get a warning.
func LowESS(method sampler.Method) float64 {
	if method.HasChains() {
		return lowChainESS
	}
	return lowKishSize
}

// draws are those of a run of that method. There may be none.
type draws struct {
	*posterior.Sample
	method sampler.Method
}

const (
	chainsAgree     = "Chains agree"
	enoughDraws     = "Enough draws"
	priorsLeaveRoom = "Priors leave room"

	needsDraws = "It needs draws."
)

// judge takes the rows of all variables.
func (s draws) judge(all []posterior.Row) (findings Findings) {
	rows := all[:min(len(all), len(s.Parameters))]
	if s.method.HasChains() {
		findings = append(findings, s.judgeChains(rows))
	}
	if s.Draws == 0 {
		return append(findings, notMade(enoughDraws, needsDraws), notMade(priorsLeaveRoom, needsDraws))
	}
	findings = append(findings, s.judgeSize(rows), s.judgeBounds(rows))
	var gaps []string
	for _, r := range all {
		if r.Undefined > 0 {
			gaps = append(gaps, fmt.Sprintf("%s is not a number in %s of the posterior, which its figures leave out. Check its expression under [derived].",
				r.Variable, words.Percent(r.Undefined)))
		}
	}
	if gaps != nil {
		findings = append(findings, finding("Derived quantities are defined", "", gaps...))
	}
	return findings
}

func (s draws) judgeChains(rows []posterior.Row) Finding {
	if s.Draws == 0 {
		return notMade(chainsAgree, needsDraws)
	}
	worst := slices.MaxFunc(rows, func(a, b posterior.Row) int { return cmp.Compare(a.Rhat, b.Rhat) })
	f := finding(chainsAgree, fmt.Sprintf("R-hat is at most %.3f, and no chain got stuck.", worst.Rhat), s.stuckChains(), s.unequalChains(), highRhat(rows))
	if f.State == Passed && math.IsNaN(worst.Rhat) {
		return notMade(chainsAgree, "The chains are too short to tell.")
	}
	return f
}

func (s draws) judgeBounds(rows []posterior.Row) Finding {
	const pressed = "The posterior of %s is pressed against the %s bound of its prior, %g, so the data may favour values beyond it. " +
		"Widen the prior and run again, unless such values are impossible."
	var warnings []string
	for p, r := range rows {
		lower, upper := s.Parameters[p].Prior.Bounds()
		if r.AtLower {
			warnings = append(warnings, fmt.Sprintf(pressed, r.Variable, "lower", lower))
		}
		if r.AtUpper {
			warnings = append(warnings, fmt.Sprintf(pressed, r.Variable, "upper", upper))
		}
	}
	return finding(priorsLeaveRoom, "No posterior is pressed against a bound of its prior.", warnings...)
}

func highRhat(rows []posterior.Row) string {
	var names []string
	worst := 0.0
	for _, r := range rows {
		if r.Rhat > HighRhat {
			names, worst = append(names, r.Variable), max(worst, r.Rhat)
		}
	}
	if names == nil {
		return ""
	}
	return fmt.Sprintf("R-hat is high for %s (up to %.3f; it should be at most %g): the chains have not settled on one distribution. "+
		"Resume with more --iterations. If it stays high, the posterior may have several modes: try --method ejasmc.", words.List(names), worst, HighRhat)
}

func (s draws) judgeSize(rows []posterior.Row) Finding {
	var names []string
	least := math.Inf(1)
	for p, r := range rows {
		size := r.Effective()
		if r.ESSTail < size {
			size = r.ESSTail
		}
		if math.IsNaN(size) {
			// The data may pin an integer to one value while the chain moves well.
			if size = 1; s.Parameters[p].Prior.Integer() {
				size = float64(len(s.Weights))
			}
		}
		if least = min(least, size); size < LowESS(s.method) {
			names = append(names, r.Variable)
		}
	}
	var warning string
	switch {
	case names == nil:
	case s.method.HasChains():
		warning = fmt.Sprintf("The effective sample size (ESS) is low for %s (down to %.0f; it should be at least %d), so means and intervals are rough. %s",
			words.List(names), math.Floor(least), lowChainESS, moreDraws(s.method))
	default:
		warning = fmt.Sprintf("The effective sample size (ESS) is low (%.0f; it should be at least %d), so means and intervals are rough. %s",
			math.Floor(least), lowKishSize, moreDraws(s.method))
	}
	return finding(enoughDraws, fmt.Sprintf("The effective sample size is at least %s.", words.Count(int64(least))), warning)
}

func moreDraws(method sampler.Method) string {
	return cmp.Or(methods.Of(method).MoreDraws, "Resume with a larger --ess or --max-simulations.")
}

func (s draws) stuckChains() string {
	const longShare, longStay, stillStay = 0.1, 200, 20
	var (
		stuck        []string
		worst, share float64
	)
	for _, c := range s.Chains {
		stay := floats.Max(s.Weights[c.From:c.To])
		iterations, part := stay*float64(s.Thin), stay/float64(c.Draws)
		if stay > 1 && (part >= longShare && iterations >= longStay || part == 1 && iterations >= stillStay) {
			if stuck = append(stuck, fmt.Sprint(c.Number)); part > share {
				worst, share = iterations, part
			}
		}
	}
	if stuck == nil {
		return ""
	}
	subject := "Chain " + stuck[0] + " got stuck: it"
	if len(stuck) > 1 {
		subject = "Chains " + words.List(stuck) + " got stuck: one"
	}
	return fmt.Sprintf("%s stayed in one state for %s iterations, %s of its length, which gives that state too much weight. "+
		"Resume with more --iterations, raise epsilon, or leave out sampler.proposal and sampler.start if you set them. The query stays shows where.",
		subject, words.Count(int64(worst)), words.Percent(share))
}

func (s draws) unequalChains() string {
	const muchShorter = 0.5
	if float64(s.ShortestChain()*len(s.Chains)) >= muchShorter*float64(s.Draws) {
		return ""
	}
	return fmt.Sprintf("The chains differ much in length, and R-hat and ESS use only the first %s iterations of each. Resume the run to even them out.",
		words.Count(int64(s.ShortestChain())*s.Thin))
}

// dominantWeight stands in for the check "weights" in a run that has none.
func (s draws) dominantWeight() string {
	const largeShare, timesTheMean = 0.02, 10
	if s.Draws == 0 {
		return ""
	}
	share := floats.Max(s.Weights) / floats.Sum(s.Weights)
	if share < largeShare || share*float64(s.Draws) < timesTheMean {
		return ""
	}
	return fmt.Sprintf("A few draws dominate: the heaviest of %s carries %s of the weight, so a part of the posterior was hardly explored. "+
		"Resume with a larger --max-simulations.", words.Count(s.Draws), words.Percent(share))
}
