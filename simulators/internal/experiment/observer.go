package experiment

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"abcdb/internal/base/numeric"
	"abcdb/sampler"
	"abcdb/simulators/internal/formula"
)

// A Path holds an experiment's states, once it has been simulated.
type Path interface {
	// Load gives the machine the time and the state of the experiment's i-th row.
	Load(i int)
	// LoadMended is Load with the signs put right that a solver's error has
	// turned. If there are none, it does nothing and returns false.
	LoadMended(i int) bool
}

// An Observer carries out a plan, for one caller at a time.
type Observer struct {
	*Plan
	Path    Path
	Machine *formula.Machine
	Random  *rand.Rand

	// arguments are those of the latest cell's distribution.
	arguments [3]float64
	// These are the scratch memory of Depends.
	plain, nudged, largest []float64
}

// Observe writes the experiment's values to the result's output, and adds its
// share of the likelihood. Where the data have a gap, a value that is not
// defined is 0, and fails nothing.
func (o *Observer) Observe(result *sampler.Result) error {
	result.HasLogLikelihood = o.likelihood
	for i := range o.rows {
		r := &o.rows[i]
		o.Path.Load(i)
		o.Machine.SetCovariates(r.covariates)
		for j := range r.cells {
			c := &r.cells[j]
			y := o.value(c)
			if !numeric.Finite(y) && o.Path.LoadMended(i) {
				y = o.value(c)
				o.Path.Load(i)
			}
			switch {
			case numeric.Finite(y) || o.verbatim:
			case c.optional:
				y = 0
			case c.scored && !math.IsNaN(y):
				// The likelihood must not depend on a draw from a far tail.
				y = math.Copysign(math.MaxFloat64, y)
			default:
				return o.explain(r, i, c, y)
			}
			// Rounding a tiny negative number gives -0, which would print as such.
			result.Output[c.index] = y + 0
			if c.scored {
				o.score(i, c, y, result)
			}
		}
	}
	return nil
}

func (o *Observer) value(c *cell) float64 {
	a := &o.arguments
	o.Machine.ClearFault()
	if c.distribution == nil && o.noiseless {
		o.Machine.RunCentred(c.block, a[:])
		return a[0]
	}
	o.Machine.Run(c.block, a[:])
	switch {
	case c.distribution == nil:
		return a[0]
	case o.noiseless:
		return c.distribution.Centre(a[0], a[1], a[2])
	}
	return c.distribution.Draw(o.Random, a[0], a[1], a[2])
}

// score adds the log densities of a cell's datum, and of the value just drawn.
func (o *Observer) score(i int, c *cell, drawn float64, result *sampler.Result) {
	d, a := c.distribution, &o.arguments
	replica := d.LogDensity(d.Prepare(drawn), a[0], a[1], a[2])
	density := d.LogDensity(c.datum, a[0], a[1], a[2])
	if math.IsInf(density, -1) && o.Path.LoadMended(i) {
		o.Machine.Run(c.block, a[:])
		density = d.LogDensity(c.datum, a[0], a[1], a[2])
		o.Path.Load(i)
	}
	result.LogLikelihood += orImpossible(density)
	result.Replica += orImpossible(replica)
}

// orImpossible reads the NaN of infinities that cancel as a density of zero.
func orImpossible(logDensity float64) float64 {
	if logDensity <= math.MaxFloat64 {
		return logDensity
	}
	return math.Inf(-1)
}

func (o *Observer) explain(r *row, i int, c *cell, y float64) error {
	why := cmp.Or(o.Machine.Fault(), fmt.Errorf("the value is %v", y))
	if a := o.arguments; c.distribution != nil && math.IsNaN(y) {
		why = c.distribution.Refusal(a[0], a[1], a[2])
	}
	if math.IsNaN(r.time) {
		return fmt.Errorf("%s in row %d: %w", c.key, i+1, why)
	}
	return fmt.Errorf("%s at t = %.6g: %w", c.key, r.time, why)
}
