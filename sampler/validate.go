package sampler

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/proposal"
	"abcdb/sampler/record"
	"abcdb/surrogate"
)

// Validate reports the first fault, named by its key in the problem file.
func (p Problem) Validate() error {
	if err := validateColumns(p.Parameters, p.Derived); err != nil {
		return err
	}
	return cmp.Or(p.Settings.validate(), p.Settings.Surrogate.validate(), p.validateStart(), p.validateProposal())
}

// ValidateConstraint checks that the priors meet a constraint, which may be nil,
// often enough to draw from.
func ValidateConstraint(parameters []Parameter, c Constraint) error {
	if share := spaceOf(parameters, c).Mass().Share; share < prior.LeastMass {
		return badinput.Errorf("%s: the priors almost never meet them (a share of %.1g); narrow the priors to where they hold", badinput.Key("model.constraints"), share)
	}
	return nil
}

func (s Settings) validate() error {
	method := s.Method.row()
	if method.Name == "" {
		return oneOf("sampler.method", s.Method, Methods()...)
	}
	if err := cmp.Or(
		oneOf("sampler.kernel", s.Kernel, kernels...),
		oneOf("model.keep_outputs", s.KeepOutputs, KeepAll, KeepAccepted, KeepNone),
		optionalPositive("sampler.epsilon", s.Epsilon),
		optionalPositive("cheap.epsilon", s.CheapEpsilon),
		between("sampler.max_simulations", s.MaxSimulations, 0, math.MaxInt64),
		between("sampler.chains", s.Chains, 1, 1024),
		between("sampler.iterations", s.Iterations, 1, record.MaxIndex),
		between("sampler.warmup", s.Warmup, 0, record.MaxIndex),
		between("sampler.lookahead", s.Lookahead, 0, 1024),
		between("sampler.particles", s.Particles, 2, 1_000_000),
		share("sampler.gamma", s.Gamma),
		between("sampler.ess", s.ESS, 0, 10_000_000),
		between("sampler.search", *cmp.Or(s.Search, new(int64)), 0, 1_000_000),
	); err != nil {
		return err
	}
	switch {
	case s.MaxTime < 0:
		return badinput.Errorf("%s: %v is negative", badinput.Key("sampler.max_time"), s.MaxTime)
	case s.Epsilon != 0 && s.EpsilonQuantile != 0:
		return badinput.Errorf("%s: give epsilon or epsilon_quantile, not both", badinput.Key("sampler"))
	case s.EpsilonQuantile != 0 && !(1e-4 <= s.EpsilonQuantile && s.EpsilonQuantile < 1):
		return badinput.Errorf("%s: %v must be at least 0.0001 and below 1; SMC reaches rarer distances", badinput.Key("sampler.epsilon_quantile"), s.EpsilonQuantile)
	case method.validate != nil:
		return method.validate(s)
	}
	return nil
}

func (s Settings) hasTolerance() bool { return s.Epsilon != 0 || s.EpsilonQuantile != 0 }

func (s SurrogateSettings) validate() error {
	return cmp.Or(
		between("surrogate.training", s.Training, 10, 1_000_000),
		oneOf("surrogate.design", s.Design, DesignSMC, DesignPrior),
		share("surrogate.quantile", s.Quantile),
		oneOf("surrogate.kind", s.Kind, surrogate.Sparse, surrogate.Exact),
		between("surrogate.max_loss", s.MaxLoss, 0, 1),
		oneOf("surrogate.transform", s.Transform, TransformNone, TransformLog),
		oneOf("surrogate.online", s.Online, OnlineOff, OnlineAccepted, OnlineAll),
		oneOf("surrogate.kernel", cmp.Or(s.Kernel, Uniform), kernels...),
		optionalPositive("surrogate.epsilon", s.Epsilon),
	)
}

func (p Problem) validateStart() error {
	start := p.Settings.Start
	if start != nil && len(start) != len(p.Parameters) {
		return badinput.Errorf("%s: it has %d values for %d parameters", badinput.Key("sampler.start"), len(start), len(p.Parameters))
	}
	for i, v := range start {
		if parameter := p.Parameters[i]; !spaceOf(p.Parameters[i:i+1], nil).Supports(start[i : i+1]) {
			return badinput.Errorf("%s: %s = %v lies outside its prior, %s", badinput.Key("sampler.start"), parameter.Name, v, parameter.Prior)
		}
	}
	return nil
}

func (p Problem) validateProposal() error {
	c, d := p.Settings.Proposal, len(p.Parameters)
	if c == nil {
		return nil
	}
	if len(c) != d || slices.ContainsFunc(c, func(row []float64) bool { return len(row) != d }) {
		return badinput.Errorf("%s: it must be a %d by %d matrix, with a row for each parameter", badinput.Key("sampler.proposal"), d, d)
	}
	for i := range c {
		for j := range c {
			if !numeric.Finite(c[i][j]) {
				return badinput.Errorf("%s: row %d, column %d is %v", badinput.Key("sampler.proposal"), i+1, j+1, c[i][j])
			}
			if math.Abs(c[i][j]-c[j][i]) > 1e-9*math.Abs(c[i][j]) {
				return badinput.Errorf("%s: it is not symmetric: row %d, column %d is %v, and its mirror image is %v", badinput.Key("sampler.proposal"), i+1, j+1, c[i][j], c[j][i])
			}
		}
	}
	if _, ok := proposal.Factorize(mat.NewSymDense(d, slices.Concat(c...))); !ok {
		return badinput.Errorf("%s: it is not positive definite; it must be a covariance matrix, with variances on its diagonal", badinput.Key("sampler.proposal"))
	}
	return nil
}

func oneOf[T ~string](key string, value T, known ...T) error {
	if slices.Contains(known, value) {
		return nil
	}
	names := numeric.Map(known, func(k T) string { return string(k) })
	return badinput.Errorf("%s: %v", badinput.Key(key), suggest.Unknown("value", string(value), names))
}

func between[T int | int64 | float64](key string, value, lowest, highest T) error {
	switch {
	case value >= lowest && value <= highest:
		return nil
	case value > highest:
		return badinput.Errorf("%s: %v is more than the most allowed, %v", badinput.Key(key), value, highest)
	}
	return badinput.Errorf("%s: it is %v, and must be at least %v", badinput.Key(key), value, lowest)
}

func share(key string, value float64) error {
	if 0 < value && value < 1 {
		return nil
	}
	return badinput.Errorf("%s: %v must lie above 0 and below 1", badinput.Key(key), value)
}

func optionalPositive(key string, value float64) error {
	if 0 <= value && value <= math.MaxFloat64 {
		return nil
	}
	return badinput.Errorf("%s: %v must be positive and finite", badinput.Key(key), value)
}
