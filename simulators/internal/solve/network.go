package solve

import (
	"math"
	"math/rand/v2"
)

// A Network is a set of reactions between species.
type Network struct {
	// Names names the states. The last Held of them are not species, and only
	// events change them.
	Names     []string
	Held      int
	Reactions []Reaction
	// Rates gives the propensity of each reaction.
	Rates Func
	// Ceilings, if not nil, holds the largest amount of each species that the
	// Langevin equation may reach.
	Ceilings []float64
	// Jumps is nil if there are no events.
	Jumps *Jumps
}

// A Reaction needs its reactants, and alters the species by its changes.
type Reaction struct {
	Name               string
	Reactants, Changes []Term
}

// A Term is a number of molecules of one species.
type Term struct {
	Species int
	Count   float64
}

// NewLangevin returns the Euler-Maruyama method for the chemical Langevin
// equation. Propensities and amounts are held at zero or above.
//
// Inlined, it would leave a copy of its step in which no call is inlined.
//
//go:noinline
func NewLangevin(n Network, grid Grid, random *rand.Rand) Solver {
	rates := make([]float64, len(n.Reactions))
	return &fixed{grid: grid, names: n.Names, jumps: n.Jumps, step: func(t, h float64, x []float64) {
		n.Rates(t, x, rates)
		for j, rate := range rates {
			if rate <= 0 {
				continue
			}
			mean := rate * h
			firings := mean + math.Sqrt(mean)*random.NormFloat64()
			for _, change := range n.Reactions[j].Changes {
				x[change.Species] += change.Count * firings
			}
		}
		for i, v := range x[:len(x)-n.Held] {
			x[i] = max(v, 0)
		}
		for i, ceiling := range n.Ceilings {
			x[i] = min(x[i], ceiling)
		}
	}}
}
