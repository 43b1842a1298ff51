package proposal

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/exec"
	"abcdb/sampler/internal/prior"
)

// A Defensive mixture (Hesterberg, 1995) is a distribution q to propose from. It
// has the components of a [Mixture] with Student's tails, and a share of the
// prior, so that no part of the posterior is out of reach and prior / q is bounded.
type Defensive struct {
	*Mixture
	space      *prior.Space
	priorShare float64
	degrees    float64
	// logPrior and logTails are the constant factors of the two parts.
	logPrior, logTails float64
}

// NewDefensive gives the prior that share of the draws, and the components 8
// degrees of freedom.
func NewDefensive(m *Mixture, s *prior.Space, priorShare float64) *Defensive {
	return NewStudent(m, s, priorShare, 8)
}

// NewStudent is NewDefensive with any even number of degrees of freedom.
func NewStudent(m *Mixture, s *prior.Space, priorShare float64, degrees int) *Defensive {
	d, nu := float64(s.Size()), float64(degrees)
	above, _ := math.Lgamma((nu + d) / 2)
	below, _ := math.Lgamma(nu / 2)
	return &Defensive{
		Mixture: m, space: s, priorShare: priorShare, degrees: nu, logPrior: math.Log(priorShare),
		logTails: math.Log(1-priorShare) + above - below - d/2*math.Log(nu*math.Pi),
	}
}

// LogDensity takes the prior's at z, which every caller has at hand.
func (c *Defensive) LogDensity(z []float64, logPrior float64, scratch []float64) float64 {
	z, logJacobian := c.transport.to(z)
	sum := c.logPrior + logPrior
	for _, k := range c.Components {
		sum = weights.LogAdd(sum, logJacobian+c.logPart(k, k.Shape.squaredDistance(z, k.Mean, scratch)))
	}
	return sum
}

// logPart is a component's term of the density, at that squared distance from it.
func (c *Defensive) logPart(k component, squaredDistance float64) float64 {
	power := -(c.degrees + float64(len(k.Mean))) / 2
	return c.logTails + k.LogHeight + power*math.Log1p(squaredDistance/c.degrees)
}

// stride writes to z a Crank-Nicolson step from a point, and returns its natural values.
// The step stays within a component that the point may have come from, and renews a share
// length² of its variance. It is reversible under q, so it is accepted like a draw from q.
func (c *Defensive) stride(r *exec.Random, from []float64, logPrior, length float64, z, scratch []float64) []float64 {
	from, logJacobian := c.transport.to(from)
	// The largest of the terms, each times an inverse exponential, is picked by its share.
	chosen, highest, squaredDistance := -1, c.logPrior+logPrior-logJacobian-math.Log(r.ExpFloat64()), 0.0
	for i, k := range c.Components {
		squares := k.Shape.squaredDistance(from, k.Mean, scratch)
		if height := c.logPart(k, squares) - math.Log(r.ExpFloat64()); height > highest {
			chosen, highest, squaredDistance = i, height, squares
		}
	}
	if chosen < 0 {
		return c.drawPrior(r, z)
	}
	k, chiSquared := c.Components[chosen], distuv.ChiSquared{K: c.degrees + float64(len(z)), Src: r.Rand}.Rand()
	for i := range z {
		z[i], scratch[i] = k.Mean[i]+math.Sqrt(1-length*length)*(from[i]-k.Mean[i]), r.NormFloat64()
	}
	k.Shape.AddTo(z, length*math.Sqrt((c.degrees+squaredDistance)/chiSquared), scratch)
	c.transport.undo(z)
	return c.space.Natural(z)
}

func (c *Defensive) drawPrior(r *exec.Random, z []float64) []float64 {
	theta := c.space.DrawUnconstrained(r.Rand)
	c.space.SpreadIntegers(c.space.Scale(theta, z), r.Rand)
	return theta
}

// draw writes a point to z, and returns its natural values.
func (c *Defensive) draw(r *exec.Random, z, scratch []float64) []float64 {
	if r.Float64() < c.priorShare {
		return c.drawPrior(r, z)
	}
	k, rest := 0, r.Float64()
	for ; k < len(c.Components)-1 && rest >= c.Components[k].Weight; k++ {
		rest -= c.Components[k].Weight
	}
	chiSquared := 0.0
	for range int(c.degrees) / 2 {
		chiSquared += 2 * r.ExpFloat64()
	}
	for i := range scratch {
		scratch[i] = r.NormFloat64()
	}
	copy(z, c.Components[k].Mean)
	c.Components[k].Shape.AddTo(z, math.Sqrt(c.degrees/chiSquared), scratch)
	c.transport.undo(z)
	return c.space.Natural(z)
}
