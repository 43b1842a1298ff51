package main

import (
	"fmt"
	"math"

	"abcdb/internal/base/words"
	"abcdb/internal/output/posterior"
	"abcdb/research/internal/study"
)

// published is a row of the paper's, as printed. It is empty where the paper
// has no figure.
type published struct{ pre, sim, acc, eff, l1First, l1Second string }

func beside(ours, theirs string) string {
	if theirs == "" {
		return ours
	}
	return ours + " [" + theirs + "]"
}

func decimal(x float64) string { return fmt.Sprintf("%.3f", x) }

func (r *result) simCell(p published) string { return beside(words.Count(r.counts.Simulated), p.sim) }
func (r *result) accCell(p published) string { return beside(words.Count(r.counts.Accepted), p.acc) }
func (r *result) effCell(p published) string { return beside(decimal(r.counts.Eff()), p.eff) }

func (r *result) essCell() string {
	ess := study.LeastESS(r.marginals)
	if math.IsNaN(ess) {
		return "unknown"
	}
	return words.Count(int64(math.Round(ess)))
}

// l1Cells gives the L1 distance of each marginal from a reference, and last the
// largest that Monte Carlo error alone would give on average.
func (r *result) l1Cells(reference []posterior.Marginal, p published) (cells []string) {
	theirs, largestNoise := []string{p.l1First, p.l1Second}, 0.0
	for i, m := range reference {
		distance, noise := posterior.L1(r.marginals[i], m)
		cells, largestNoise = append(cells, beside(decimal(distance), theirs[i])), max(largestNoise, noise)
	}
	return append(cells, decimal(largestNoise))
}

// largestL1 is over the marginals of two runs, and comes with its noise.
func largestL1(a, b *result) (distance, noise float64) {
	for i, m := range a.marginals {
		if d, n := posterior.L1(m, b.marginals[i]); d >= distance {
			distance, noise = d, n
		}
	}
	return distance, noise
}

func yesOrNo(holds bool) string {
	if holds {
		return "yes"
	}
	return "no"
}
