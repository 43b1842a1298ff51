package models

import (
	"math"
	"math/rand/v2"
	"slices"

	"abcdb/simulators/internal/solve"
)

// The species of the auto-regulation network.
const (
	rna = iota
	protein
	dimer
	dna
)

// geneCopies is the paper's k: free and bound DNA together.
const geneCopies = 10

// autoreg is the chemical Langevin equation of a gene that is repressed by a
// dimer of its own protein, with the given number of its species observed,
// each with the error if there is one.
func autoreg(name string, observed int, each ...Error) Model {
	species := []string{"RNA", "P", "P2", "DNA"}
	parameters := []string{"c1", "c2", "c3", "c4", "c5", "c6", "c7", "c8"}
	if len(each) > 0 && each[0].Parameter != "" {
		parameters = append(parameters, each[0].Parameter)
	}
	return Model{
		Name:       name,
		Parameters: parameters,
		Columns:    species[:observed],
		Solvers:    []Solver{{Name: "langevin", Step: 0.1}},
		Start:      new(0.0),
		Errors:     slices.Repeat(each, observed),
		Random:     true,
		NewProcess: func(grid solve.Grid, random *rand.Rand) Process {
			var rates [8]float64
			solver := solve.NewLangevin(autoregNetwork(species, &rates), grid, random)
			return Process{solver, func(theta, x []float64) error {
				copy(rates[:], theta)
				x[rna], x[protein], x[dimer], x[dna] = 8, 8, 8, 5
				return nil
			}}
		},
	}
}

func autoregNetwork(species []string, c *[8]float64) solve.Network {
	stoichiometry := [4][8]float64{
		rna:     {0, 0, 1, 0, 0, 0, -1, 0},
		protein: {0, 0, 0, 1, -2, 2, 0, -1},
		dimer:   {-1, 1, 0, 0, 1, -1, 0, 0},
		dna:     {-1, 1, 0, 0, 0, 0, 0, 0},
	}
	reactions := make([]solve.Reaction, len(c))
	for i, row := range stoichiometry {
		for j, count := range row {
			if count != 0 {
				reactions[j].Changes = append(reactions[j].Changes, solve.Term{Species: i, Count: count})
			}
		}
	}
	unbounded := math.Inf(1)
	return solve.Network{
		Names:     species,
		Reactions: reactions,
		Ceilings:  []float64{rna: unbounded, protein: unbounded, dimer: unbounded, dna: geneCopies},
		Rates: func(_ float64, x, h []float64) {
			h[0] = c[0] * x[dna] * x[dimer]
			h[1] = c[1] * (geneCopies - x[dna])
			h[2] = c[2] * x[dna]
			h[3] = c[3] * x[rna]
			h[4] = c[4] * x[protein] * (x[protein] - 1) / 2
			h[5] = c[5] * x[dimer]
			h[6] = c[6] * x[rna]
			h[7] = c[7] * x[protein]
		},
	}
}
