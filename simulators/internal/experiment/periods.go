package experiment

import (
	"math"
	"slices"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/simulators/description"
)

// Periods returns those that follow the experiment's first.
func (e *Experiment) Periods() []description.Period { return e.condition.Periods }

// Equilibrates reports whether the first period lasts until a steady state.
func (e *Experiment) Equilibrates() bool { return e.condition.Equilibrates() }

// Start is when the experiment's clock starts, given when the model's does.
func (e *Experiment) Start(model float64) float64 {
	switch c := e.condition; {
	case e.Equilibrates() && len(c.Periods) > 0:
		return c.Periods[0].Start
	case c.Start != nil && !e.Equilibrates():
		return *c.Start
	}
	return model
}

// BeginsAs reports whether two experiments have the same first period.
func (e *Experiment) BeginsAs(other *Experiment) bool {
	a, b := e.condition, other.condition
	return a.Start != nil && b.Start != nil && *a.Start == *b.Start && slices.Equal(a.Overrides, b.Overrides) && len(e.design.Data.Covariates) == 0
}

func checkPeriods(c description.Condition) error {
	previous := math.Inf(-1)
	if c.Start != nil {
		if previous = *c.Start; !(previous <= math.MaxFloat64) {
			return badinput.Errorf("%s starts at %v", badinput.Key("conditions", c.Name), previous)
		}
	}
	for _, p := range c.Periods {
		if !numeric.Finite(p.Start) || p.Start <= previous {
			return badinput.Errorf("%s: a period starts at %v; each must start at a finite time after the one before", badinput.Key("conditions", c.Name), p.Start)
		}
		previous = p.Start
	}
	return nil
}
