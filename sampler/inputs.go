package sampler

import (
	"fmt"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/methods"
)

// What a method can take from each simulation.
var (
	distances = methods.Input{Suits: givesDistances, ByRows: true, Quantity: "distance"}
	outputs   = methods.Input{Suits: givesOutputs, ByRows: true, Noise: true, Keep: KeepAll}

	likelihoods = methods.Input{
		Suits: givesLikelihoods, Likelihood: true, Column: "log_likelihood", Quantity: "log likelihood",
		Proposals: []string{"power"},
	}
)

func givesDistances(method string, m methods.Model) error {
	if m.OnlyLikelihood {
		return badinput.Errorf("%s: the command gives only a log likelihood, which the method %s cannot use; add --method exact", badinput.Key("model.returns"), method)
	}
	return nil
}

func givesOutputs(method string, m methods.Model) error {
	if m.Observed || m.OnlyLikelihood {
		return givesDistances(method, m)
	}
	return badinput.Errorf("%s: the method %s needs model.observed and the simulator's outputs, but the simulator returns only a distance. "+
		"Return the outputs, or give a tolerance: --epsilon, or epsilon_quantile = 0.01 under [sampler]", badinput.Key("model"), method)
}

func givesLikelihoods(method string, m methods.Model) error {
	return m.CheckLikelihood(fmt.Sprintf("The method %s needs a likelihood. Without one, use --method learned, or give a tolerance and no method", method))
}
