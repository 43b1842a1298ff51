package modes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"abcdb/sampler/internal/proposal"
)

// An optimum has the normal distribution that Laplace's approximation gives there.
type optimum struct {
	Point
	covariance *mat.SymDense
	normal     *proposal.Mixture
	logMass    float64
	// hits counts the climbs that reached it.
	hits int
}

// holds is false of a higher point, which may be a spike on this optimum's slope.
func (o *optimum) holds(p Point) bool {
	d, scratch := float64(len(p.Z)), make([]float64, len(p.Z))
	squaredDistance := 2 * (o.normal.LogDensity(o.Z, scratch) - o.normal.LogDensity(p.Z, scratch))
	return p.Height < o.Height+0.5 && squaredDistance < d+3*math.Sqrt(2*d)+3
}

// tied returns the parameters of a direction in which the optimum is a hundred times
// thinner than their own spreads would have it.
func (o *optimum) tied() (parameters []int) {
	_, values, vectors := proposal.Principal(o.covariance)
	for j := range values {
		if values[0] < 1e-4 && math.Abs(vectors.At(j, 0)) > 0.1 {
			parameters = append(parameters, j)
		}
	}
	return parameters
}

// measure turns the axes into those of the curvature, by differences that are wide
// enough to see past a solver's error. A stepwise parameter gets an axis of its own.
func (c *climber) measure() {
	c.left = (len(c.Z) + 3) * (50 + 3*len(c.Z))
	for pass := 0; pass < 3 && len(c.axes) > 0; pass++ {
		settled := c.turnAxes()
		c.ascend()
		if settled {
			break
		}
	}
	for _, j := range c.stepwise {
		c.axes = append(c.axes, floats.ScaleTo(c.space.Vector(), c.width(j), c.unit(j)))
	}
}

const curvatureStep = 0.3

// fitAxes rescales each axis until the height falls along it as it should, and returns
// those second differences.
func (c *climber) fitAxes() []float64 {
	const mostTries, wanted = 8, curvatureStep * curvatureStep
	drops := make([]float64, len(c.axes))
	for try, changed := 1, true; changed; try++ {
		changed = false
		sides := c.around(curvatureStep, c.axes)
		for i, axis := range c.axes {
			drops[i] = c.drop(sides[2*i:])
			if try < mostTries && (drops[i] > 4*wanted || drops[i] < wanted/4 && c.reach(axis) < 0.99) {
				c.rescale(axis, min(max(drops[i]/wanted, 0.04), 100))
				changed = true
			}
		}
	}
	return drops
}

// turnAxes reports whether they were about right already.
func (c *climber) turnAxes() (settled bool) {
	const squaredStep, flattest = curvatureStep * curvatureStep, 0.03
	drops, n := c.fitAxes(), len(c.axes)
	hessian := mat.NewSymDense(n, nil)
	for i := range n {
		var diagonals [][]float64
		for _, other := range c.axes[:i] {
			diagonals = append(diagonals, floats.AddTo(c.space.Vector(), c.axes[i], other))
		}
		hessian.SetSym(i, i, min(drops[i]/squaredStep, 100))
		sides := c.around(curvatureStep, diagonals)
		for j := range i {
			// No true curvature exceeds this bound, but a bend or an edge makes it seem to.
			bound := math.Sqrt(math.Abs(hessian.At(i, i) * hessian.At(j, j)))
			if mixed := (c.drop(sides[2*j:]) - drops[i] - drops[j]) / 2 / squaredStep; math.Abs(mixed) <= 2*bound {
				hessian.SetSym(i, j, min(max(mixed, -bound), bound))
			}
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(hessian, true) {
		return true
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values, turned := eigen.Values(nil), make([][]float64, n)
	for k, value := range values {
		turned[k] = c.combine(mat.Col(nil, k, &vectors))
		c.rescale(turned[k], max(value, flattest))
	}
	c.axes = turned
	return slices.Min(values) > 0.2
}

// width is a stepwise parameter's standard deviation, from the shortest step that lowers
// the height clearly.
func (c *climber) width(parameter int) float64 {
	length, least := c.spread[parameter]/300, 0.0
	if c.space.Priors[parameter].Integer() {
		length, least = 1, 0.3
	}
	for ; length < c.spread[parameter]; length *= 2 {
		if drop := c.drop(c.around(length, [][]float64{c.unit(parameter)})); drop > 0.5 {
			return max(length/math.Sqrt(min(drop, 9)), least)
		}
	}
	return max(c.spread[parameter], least)
}

func (c *climber) optimum() *optimum {
	o := &optimum{Point: c.Point, covariance: mat.NewSymDense(len(c.Z), nil)}
	for _, axis := range c.axes {
		o.covariance.SymRankOne(o.covariance, 1, mat.NewVecDense(len(axis), axis))
	}
	o.normal = proposal.Normal(o.Z, o.covariance)
	o.logMass = o.Height - o.normal.LogDensity(o.Z, c.space.Vector())
	return o
}
