package learned

import (
	"context"
	"math"
	"slices"
	"strconv"

	"abcdb/internal/base/badinput"
	"abcdb/sampler/internal/checks"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/record"
	"abcdb/surrogate/likelihood"
)

var errNoNoise = badinput.Errorf("the simulator has no noise: its output follows from the parameters, whatever the seed, so there is no density to learn. " +
	"Say how the data scatter about the output under [model.noise], or make the simulator use its seed; or give a tolerance and use an ABC method such as ejmcmc")

// refuseTwins takes pairs of outputs at the same parameters. Even one value without
// noise leaves the posterior no density: the rounds would close in on it down to the
// last bit, and lose the other parameters. A value in steps, as from an integer
// parameter, has a probability, and does no harm.
func (s Sampler) refuseTwins(pairs [][2][]float64) error {
	if checks.IgnoresSeed(pairs) {
		return errNoNoise
	}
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

// refuseNoiseless judges borrowed simulations. Without a model to ask, it can
// only see how smooth they are.
func (s Sampler) refuseNoiseless(ctx context.Context, ids []record.ID, simulations likelihood.Simulations) error {
	if s.Replay == nil {
		if likelihood.Noiseless(simulations) {
			return errNoNoise
		}
		return nil
	}
	pairs, err := checks.ReplayTwins(ctx, s.Replay, len(ids), func(i int) ([]float64, error) {
		r, err := s.Executor.Log.Record(ids[i])
		return r.Theta, err
	})
	if err != nil {
		return err
	}
	return s.refuseTwins(pairs)
}
