package formula

import "slices"

// A Series is a covariate's value at some ascending, distinct times.
type Series struct{ Times, Values []float64 }

// At follows the line between two times, and keeps the nearest value beyond them.
func (s Series) At(t float64) float64 {
	i, found := slices.BinarySearch(s.Times, t)
	switch {
	case found || i == 0:
		return s.Values[i]
	case i == len(s.Times):
		return s.Values[i-1]
	}
	return s.Values[i-1] + (s.Values[i]-s.Values[i-1])*(t-s.Times[i-1])/(s.Times[i]-s.Times[i-1])
}

// slope is that of the line from t on.
func (s Series) slope(t float64) float64 {
	i, found := slices.BinarySearch(s.Times, t)
	if found {
		i++
	}
	if i == 0 || i == len(s.Times) {
		return 0
	}
	return (s.Values[i] - s.Values[i-1]) / (s.Times[i] - s.Times[i-1])
}

// A covariate has a register for its value in the row that is being observed.
type covariate struct {
	Series
	register int32
	// drives tells that the dynamics use it, so that they bend at its times.
	drives bool
}

// Covariate gives a name to an input that varies. Expressions for what is
// observed read it from [Machine.SetCovariates], and the others from the series.
func (p *Program) Covariate(name string, s Series) {
	register := p.newRegister(false)
	p.covariates = append(p.covariates, covariate{Series: s, register: register})
	p.define(name, register)
}

// covariate returns the index of the covariate that a register holds, or -1.
func (p *Program) covariate(register int32) int {
	return slices.IndexFunc(p.covariates, func(c covariate) bool { return c.register == register })
}

// SetCovariates sets each covariate's value for the row that is being observed.
func (m *Machine) SetCovariates(values []float64) {
	for i, v := range values {
		m.registers[m.program.covariates[i].register] = v
	}
}

// readCovariate returns the register with a covariate's value for the role.
func (c *compiler) readCovariate(index int) int32 {
	v := &c.covariates[index]
	if c.role.observes() {
		return v.register
	}
	if c.role != Initial && !v.drives {
		v.drives = true
		for _, t := range v.Times {
			c.switches = append(c.switches, c.number(t))
		}
	}
	return c.emit(opCovariate, int32(index), c.now())
}
