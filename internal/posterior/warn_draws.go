package posterior

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/words"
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

func (s *Sample) warnings(method sampler.Method, rows []Row) []string {
	if s.Draws == 0 {
		return nil
	}
	all := []string{s.stuckChains(), s.unequalChains(), highRhat(rows), s.lowESS(method, rows)}
	if method.Traits().Draws == sampler.Weighted {
		all = append(all, s.dominantWeight())
	}
	return slices.DeleteFunc(all, func(w string) bool { return w == "" })
}

func highRhat(rows []Row) string {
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
		"Resume with more --iterations. If it stays high, the posterior may have several modes: try --method ejasmc.", list(names), worst, HighRhat)
}

func (s *Sample) lowESS(method sampler.Method, rows []Row) string {
	var names []string
	least := math.Inf(1)
	for p, r := range rows {
		size := r.ESSBulk
		if r.ESSTail < size {
			size = r.ESSTail
		}
		if math.IsNaN(size) {
			// The data may pin an integer to one value while the chain moves well.
			if size = 1; s.Parameters[p].Prior.Integer() {
				size = float64(len(s.Weights))
			}
		}
		if size < LowESS(method) {
			names, least = append(names, r.Variable), min(least, size)
		}
	}
	if names == nil {
		return ""
	}
	if method.HasChains() {
		return fmt.Sprintf("The effective sample size (ESS) is low for %s (down to %.0f; it should be at least %d), so means and intervals are rough. "+
			"Resume with more --iterations, or run again with a larger epsilon.", list(names), math.Floor(least), lowChainESS)
	}
	remedy := "Resume with more --iterations"
	switch {
	case method.HasParticles():
		remedy = "Run again with more --particles"
	case method.Traits().Draws == sampler.Weighted:
		remedy = "Resume with a larger --max-simulations"
	}
	return fmt.Sprintf("The effective sample size (ESS) is low (%.0f; it should be at least %d), so means and intervals are rough. %s, or use a larger epsilon.",
		math.Floor(least), lowKishSize, remedy)
}

func (s *Sample) stuckChains() string {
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
		subject = "Chains " + list(stuck) + " got stuck: one"
	}
	return fmt.Sprintf("%s stayed in one state for %s iterations, %s of its length, which gives that state too much weight. "+
		"Resume with more --iterations, raise epsilon, or leave out sampler.proposal and sampler.start if you set them. The query stays shows where.",
		subject, words.Count(int64(worst)), words.Percent(share))
}

func (s *Sample) unequalChains() string {
	const muchShorter = 0.5
	if len(s.Chains) == 0 || float64(s.shortestChain()*len(s.Chains)) >= muchShorter*float64(s.Draws) {
		return ""
	}
	return fmt.Sprintf("The chains differ much in length, and R-hat and ESS use only the first %s iterations of each. Resume the run to even them out.",
		words.Count(int64(s.shortestChain())*s.Thin))
}

func (s *Sample) dominantWeight() string {
	const largeShare, timesTheMean = 0.02, 10
	share := floats.Max(s.Weights) / floats.Sum(s.Weights)
	if share < largeShare || share*float64(s.Draws) < timesTheMean {
		return ""
	}
	return fmt.Sprintf("A few draws dominate: the heaviest of %s carries %s of the weight, so a part of the posterior was hardly explored and the ESS may flatter. "+
		"Resume with a larger --max-simulations, run again with a larger surrogate.training, or use --method ejasmc.", words.Count(s.Draws), words.Percent(share))
}

// list joins names as a sentence does, and abridges a long list.
func list(names []string) string {
	const most = 6
	if len(names) > most {
		names = append(slices.Clone(names[:most-1]), fmt.Sprintf("%d more", len(names)-most+1))
	}
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " and " + names[last]
}
