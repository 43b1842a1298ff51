package learned

import (
	"math"
	"slices"
	"strconv"

	"abcdb/internal/badinput"
	"abcdb/sampler/internal/checks"
	"abcdb/sampler/internal/prior"
)

// refuseExactValue takes pairs of outputs at the same parameters. One value without
// noise leaves the posterior no density: the rounds would close in on it down to the
// last bit, and lose the other parameters. A value in steps, as from an integer
// parameter, has a probability, and does no harm.
func (s Sampler) refuseExactValue(pairs [][2][]float64) error {
	if slices.ContainsFunc(s.Space.Priors, prior.Prior.Integer) {
		return nil
	}
	for k, observed := range s.Observed.Values {
		if one := onlyValue(pairs, k); !math.IsNaN(observed) && checks.IgnoresSeed(one) && slices.ContainsFunc(one, hasManyDigits) {
			columns := s.Observed.Columns
			return badinput.Errorf("the output for %.60q in row %d has no noise: it follows from the parameters, whatever the seed, so there is no density to learn. "+
				"Give it noise, or write NA for it in the observed data; or give a tolerance and use an ABC method such as ejmcmc", columns[k%len(columns)], 1+k/len(columns))
		}
	}
	return nil
}

// onlyValue cuts down the pairs in which both simulations succeeded.
func onlyValue(pairs [][2][]float64, k int) (cut [][2][]float64) {
	for _, pair := range pairs {
		if k < min(len(pair[0]), len(pair[1])) {
			cut = append(cut, [2][]float64{pair[0][k : k+1], pair[1][k : k+1]})
		}
	}
	return cut
}

func hasManyDigits(pair [2][]float64) bool {
	x := pair[0][0]
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
	return x != math.Round(x) && math.Abs(x-rounded) > 1e-9*math.Abs(x)
}
