package likelihood

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Disagreement is the share of the posterior that moves if one network stands in
// for all: the total variation distance, averaged over the networks. It takes
// draws from the posterior. An error that all the networks share stays unseen.
func (l *Likelihood) Disagreement(draws [][]float64) (mean float64) {
	together, alone, n := make([]float64, len(draws)), make([]float64, len(draws)), float64(len(draws))
	l.log(together, draws, l.used, nil)
	for k := range l.model.networks {
		one := Likelihood{region: l.region, model: model{l.model.networks[k : k+1], l.model.slopes}}
		one.log(alone, draws, l.used, nil)
		floats.Sub(alone, together)
		total := floats.LogSumExp(alone)
		for _, logWeight := range alone {
			mean += math.Abs(math.Exp(logWeight-total)-1/n) / 2
		}
	}
	return mean / float64(len(l.model.networks))
}
