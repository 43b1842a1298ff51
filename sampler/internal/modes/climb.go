package modes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/sampler/internal/prior"
)

// A climber goes uphill by BFGS. It keeps the inverse Hessian as a factor (Powell,
// 1987), and takes its differences along that factor's columns: a step that is fixed
// beforehand is too long for a sharp posterior, or so short that a solver's error shows.
type climber struct {
	Point
	space  *prior.Space
	spread []float64
	// axes are those columns. At an optimum each is one standard deviation long.
	axes [][]float64
	// stepwise lists the parameters that have no slope: integers, and those on a plateau.
	stepwise []int

	// ask hands places to the evaluator, which sets answer. left counts down the evaluations.
	ask    func([][]float64) bool
	answer []Point
	left   int
}

func newClimber(space *prior.Space, from Point) *climber {
	d := space.Size()
	c := &climber{Point: from, space: space, spread: space.Vector(), left: (d + 3) * (150 + 5*d)}
	for j := range c.spread {
		c.spread[j] = space.Spread(j)
	}
	return c
}

// at finds nothing but -Inf once the search has stopped.
func (c *climber) at(places ...[]float64) []Point {
	c.left -= len(places)
	if c.ask(places) {
		return c.answer
	}
	c.left = 0
	return slices.Repeat([]Point{{Z: c.Z, Height: math.Inf(-1)}}, len(places))
}

func (c *climber) along(length float64, direction []float64) []float64 {
	return floats.AddScaledTo(c.space.Vector(), c.Z, length, direction)
}

// around returns the points on both sides along each direction, in pairs.
func (c *climber) around(length float64, directions [][]float64) []Point {
	var places [][]float64
	for _, d := range directions {
		places = append(places, c.along(length, d), c.along(-length, d))
	}
	return c.at(places...)
}

// drop is the second difference across a pair. Beside an edge one side stands for both.
func (c *climber) drop(pair []Point) float64 {
	low, high := min(pair[0].Height, pair[1].Height), max(pair[0].Height, pair[1].Height)
	if math.IsInf(low, -1) {
		low = high
	}
	return 2*c.Height - low - high
}

// reach is a direction's largest part, in standard deviations of the prior.
func (c *climber) reach(direction []float64) (largest float64) {
	for j, x := range direction {
		largest = max(largest, math.Abs(x)/c.spread[j])
	}
	return largest
}

// rescale makes an axis one standard deviation long, but no longer than the prior's.
func (c *climber) rescale(axis []float64, curvature float64) {
	floats.Scale(min(1/math.Sqrt(min(math.Abs(curvature), 1e16)), 1/c.reach(axis)), axis)
}

func (c *climber) unit(parameter int) []float64 {
	direction := c.space.Vector()
	direction[parameter] = 1
	return direction
}

// climb starts again for as long as that gains, since axes that are too short stop BFGS early.
func (c *climber) climb() {
	const least, step = 0.05, 0.05
	for before := math.Inf(-1); c.Height > before+least && c.left > 0; {
		before = c.Height
		if c.axes == nil || len(c.stepwise) > 0 {
			c.beginAxes()
		} else {
			sides := c.around(step, c.axes)
			for i, axis := range c.axes {
				c.rescale(axis, max(math.Abs(c.drop(sides[2*i:]))/step/step, 0.01))
			}
		}
		c.ascend()
		for _, j := range c.stepwise {
			c.stride(j)
		}
	}
}

func (c *climber) beginAxes() {
	const step = 1e-4
	c.axes, c.stepwise = nil, nil
	var all [][]float64
	for j := range c.Z {
		all = append(all, floats.ScaleTo(c.space.Vector(), c.spread[j], c.unit(j)))
	}
	sides := c.around(step, all)
	for j, axis := range all {
		if sides[2*j].logLikelihood == c.logLikelihood && sides[2*j+1].logLikelihood == c.logLikelihood {
			c.stepwise = append(c.stepwise, j)
			continue
		}
		c.rescale(axis, c.drop(sides[2*j:])/step/step)
		c.axes = append(c.axes, axis)
	}
}

// slopes are those along the axes. Beyond an edge there is none.
func (c *climber) slopes() []float64 {
	const step = 0.01
	var places [][]float64
	for _, axis := range c.axes {
		places = append(places, c.along(step, axis))
	}
	slopes := make([]float64, len(places))
	for i, p := range c.at(places...) {
		if !math.IsInf(p.Height, -1) {
			slopes[i] = (p.Height - c.Height) / step
		}
	}
	return slopes
}

// combine adds up the axes, each times its coefficient.
func (c *climber) combine(coefficients []float64) []float64 {
	sum := c.space.Vector()
	for i, axis := range c.axes {
		floats.AddScaled(sum, coefficients[i], axis)
	}
	return sum
}

func (c *climber) ascend() {
	const level = 0.003
	for slopes := c.slopes(); c.left > 0 && floats.Dot(slopes, slopes) > level; {
		before, length := c.Height, c.lineSearch(c.combine(slopes), floats.Dot(slopes, slopes))
		if length == 0 || c.Height-before < level/10 {
			return
		}
		step := floats.ScaleTo(make([]float64, len(slopes)), length, slopes)
		next := c.slopes()
		floats.Sub(slopes, next)
		c.update(step, slopes, next)
		slopes = next
	}
}

// lineSearch moves along a direction, and returns how far. No step is longer than the
// prior is wide, so that a climb stays in its basin.
func (c *climber) lineSearch(direction []float64, slope float64) float64 {
	const mostTries = 10
	longest := 1 / c.reach(direction)
	best, bestLength, length := c.Point, 0.0, min(1, longest)
	for try := 0; try < mostTries && length > 0; try++ {
		p := c.at(c.along(length, direction))[0]
		// A parabola has its top where this is a half.
		kept := (p.Height - c.Height) / (slope * length)
		improves := p.Height > best.Height
		if improves {
			best, bestLength = p, length
		}
		switch {
		case bestLength == 0:
			length *= max(0.5/(1-kept), 0.1)
		case improves && kept > 0.8 && length < longest:
			length = min(4*length, longest)
		default:
			length = 0
		}
	}
	c.Point = best
	return bestLength
}

// update takes a step and the fall of the slopes over it, both along the axes. It turns
// the axes, and the new slopes with them.
func (c *climber) update(step, fall, slopes []float64) {
	curvature := floats.Dot(step, fall)
	if !(curvature > 1e-8*floats.Norm(step, 2)*floats.Norm(fall, 2)) {
		return
	}
	// BFGS shortens axes much sooner than it lengthens them (Al-Baali, 1998).
	growth := math.Sqrt(min(max(curvature/floats.Dot(fall, fall), 1), 4))
	moved, rise, length := c.combine(step), floats.Dot(step, slopes), floats.Norm(step, 2)
	for i, axis := range c.axes {
		turn := step[i]/length/math.Sqrt(curvature) - growth*fall[i]/curvature
		floats.Scale(growth, axis)
		floats.AddScaled(axis, turn, moved)
		slopes[i] = growth*slopes[i] + turn*rise
	}
}

// stride moves one stepwise parameter by ever shorter steps. The others follow an
// integer, since it may only be better together with them.
func (c *climber) stride(parameter int) {
	integer := c.space.Priors[parameter].Integer()
	shortest, length := c.spread[parameter]/300, c.spread[parameter]
	if integer {
		shortest, length = 1, math.Exp2(math.Ceil(math.Log2(max(length, 1))))
	}
	for length >= shortest && c.left > 0 {
		from, best := c.Point, c.Point
		for _, side := range c.around(length, [][]float64{c.unit(parameter)}) {
			c.Point = side
			if integer && !math.IsInf(side.Height, -1) {
				c.ascend()
			}
			if c.Height > best.Height+1e-3 {
				best = c.Point
			}
		}
		c.Point = best
		if best.Height == from.Height {
			length /= 2
		}
	}
}
