package problem

import (
	"fmt"
	"math"
	"math/rand/v2"

	"abcdb/sampler"
)

// NewConstraint builds the constraints as one, or nil if there are none. It
// refuses those that the priors almost never meet.
func (p *Problem) NewConstraint() (sampler.Constraint, error) {
	constraint, err := p.describe(p.Model).NewConstraint()
	if err != nil || constraint == nil {
		return nil, p.blame(err)
	}
	together := sampler.ValidateConstraint(p.Parameters, constraint)
	if together == nil {
		return constraint, nil
	}
	for i, text := range p.Constraints {
		one := p.describe(p.Model)
		one.Constraints = []string{text}
		if alone, err := one.NewConstraint(); err == nil && sampler.ValidateConstraint(p.Parameters, alone) != nil {
			return nil, p.blame(fmt.Errorf("model.constraints, item %d: the priors almost never meet %q; "+
				"narrow them to where it holds, or write one parameter in terms of the others", i+1, text))
		}
	}
	return nil, p.blame(fmt.Errorf("%w, all at once: %q", together, p.Constraints))
}

// allowed counts the prior draws that meet a constraint, up to enough. They are
// the same every time.
func (p *Problem) allowed(constraint sampler.Constraint, draws, enough int) (count int) {
	random, theta := rand.New(rand.NewPCG(1, 1)), make([]float64, len(p.Parameters))
	for ; draws > 0 && count < enough; draws-- {
		for i, parameter := range p.Parameters {
			theta[i] = parameter.Prior.Quantile(max(random.Float64(), 1e-12))
		}
		if constraint.Allows(theta) {
			count++
		}
	}
	return count
}

// LogPrior returns the log density of the prior, in natural values, and whether
// the constraints allow them. The mass that they leave is estimated from draws.
func (p *Problem) LogPrior(theta []float64) (sum float64, allowed bool, err error) {
	const draws = 1_000_000
	for i, parameter := range p.Parameters {
		sum += math.Log(parameter.Prior.Density(theta[i]))
	}
	constraint, err := p.NewConstraint()
	switch {
	case constraint == nil:
		return sum, true, err
	case !constraint.Allows(theta):
		return math.Inf(-1), false, nil
	}
	return sum - math.Log(float64(p.allowed(constraint, draws, draws))/draws), true, nil
}
