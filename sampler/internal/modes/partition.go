package modes

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/proposal"
)

// A Partition tells to which mode of a posterior a point belongs. It serves one caller at a time.
type Partition struct {
	// Count is the number of modes, which go by falling mass.
	Count   int
	mixture *proposal.Mixture
	// modeOf has that of each component.
	modeOf          []int
	shares, scratch []float64
}

// Divide joins the components of a mixture wherever draws lie between them. Two normal
// peaks stay apart if they are about five standard deviations from each other.
func Divide(m *proposal.Mixture, draws proposal.Cloud) *Partition {
	const leastShared = 0.015
	p := &Partition{mixture: m.Reweighted(draws, 0), scratch: make([]float64, len(m.Within))}
	n := len(p.mixture.Components)
	p.modeOf = numeric.Indices(n)
	masses, shared := make([]float64, n), numeric.Generate(n, func(int) []float64 { return make([]float64, n) })
	for i, z := range draws.Points {
		p.shares = p.mixture.Shares(z, p.shares, p.scratch)
		floats.AddScaled(masses, draws.Weights[i], p.shares)
		for a, share := range p.shares {
			floats.AddScaled(shared[a], draws.Weights[i]*share, p.shares)
		}
	}
	for {
		into, from, most := -1, -1, leastShared
		for a := range n {
			for b := range a {
				if overlap := shared[a][b] / min(masses[a], masses[b]); p.modeOf[a] == a && p.modeOf[b] == b && overlap > most {
					into, from, most = b, a, overlap
				}
			}
		}
		if into < 0 {
			break
		}
		masses[into] += masses[from]
		floats.Add(shared[into], shared[from])
		for k := range n {
			shared[k][into] = shared[into][k]
			if p.modeOf[k] == from {
				p.modeOf[k] = into
			}
		}
	}
	order := slices.Compact(slices.Sorted(slices.Values(p.modeOf)))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(masses[b], masses[a]) })
	p.Count, p.modeOf = len(order), numeric.Map(p.modeOf, func(root int) int { return slices.Index(order, root) })
	return p
}

// Of returns a point's mode, from 0.
func (p *Partition) Of(z []float64) int {
	if p.Count == 1 {
		return 0
	}
	p.shares = p.mixture.Shares(z, p.shares, p.scratch)
	return p.modeOf[floats.MaxIdx(p.shares)]
}
