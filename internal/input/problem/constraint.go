package problem

import (
	"fmt"

	"abcdb/internal/base/badinput"
	"abcdb/sampler"
)

// NewConstraint builds the constraints as one, or nil if there are none. It
// refuses those that the priors almost never meet.
func (p *Problem) NewConstraint() (sampler.Constraint, error) {
	constraint, err := p.describe(p.Model).NewConstraint()
	if err != nil || constraint == nil {
		return nil, p.blame(err)
	}
	if start := p.Settings.Start; len(start) == len(p.Parameters) && !constraint.Allows(start) {
		return nil, p.blame(badinput.Errorf("%s: %v breaks the constraints %q; give values that meet them, or leave it out", badinput.Key("sampler.start"), start, p.Constraints))
	}
	together := sampler.ValidateConstraint(p.Parameters, constraint)
	if together == nil {
		return constraint, nil
	}
	for i, text := range p.Constraints {
		one := p.describe(p.Model)
		one.Constraints = []string{text}
		if alone, err := one.NewConstraint(); err == nil && sampler.ValidateConstraint(p.Parameters, alone) != nil {
			return nil, p.blame(badinput.Errorf("%s: the priors almost never meet %q; "+
				"narrow them to where it holds, or write one parameter in terms of the others", badinput.Key("model.constraints").Nth("item", i+1), text))
		}
	}
	return nil, p.blame(fmt.Errorf("%w, all at once: %q", together, p.Constraints))
}
