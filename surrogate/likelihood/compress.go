package likelihood

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"abcdb/internal/base/numeric"
)

const (
	maxComponents = 6 // principal components of the residuals
	maxGroups     = 8 // columns whose residuals are summed apart
)

// A compression regresses each scaled value on the parameters, and summarises an
// output by three kinds of number:
//
//   - for each parameter, the values weighted by slope over residual variance, which
//     is the score of a linear model with independent normal errors;
//   - its leading principal components, for errors that go together, and curvature;
//   - for each column, the size of what those leave, which tells of the noise.
type compression struct {
	vector       vectors
	scales       []scale
	linear       basis       // over the simulations
	coefficients [][]float64 // of each value, on linear
	squares      []float64   // of each value's residuals
	floors       []float64   // of their variance
	components   basis
	explained    basis // the slopes and the components
	group        []int // of each value
	groups       int
}

// compress returns the summaries, and where their first two kinds end.
func (s sample) compress(r *rand.Rand) (vectors, []int) {
	c := &compression{vector: s.vectors(), linear: linearIn(s.theta), group: make([]int, len(s.varying)), groups: 1}
	// Long outputs choose their scales from fewer simulations.
	few := c.vector.take(min(len(s.theta), max(500, min(scaleSample, 1_000_000/len(s.varying)))))
	linear := linearIn(s.theta[:len(few)])
	for j := range s.varying {
		scale := chooseScale(numeric.Column(few, j), linear, r)
		interval := min(1, scale.at(few[0][j], 1)-scale.at(few[0][j], 0))
		c.scales, c.floors = append(c.scales, scale), append(c.floors, 1e-8+0.01*interval*interval)
	}
	if columns := len(s.table.Columns); columns <= maxGroups && len(s.varying) >= 4*columns {
		c.groups = columns
		for j, k := range s.varying {
			c.group[j] = k % columns
		}
	}
	c.regress()
	c.findComponents(len(few), r)
	summaries := make([][]float64, 1+len(s.theta))
	var y []float64
	for i := range summaries {
		y = c.scaled(y, i+observed)
		summaries[i] = c.summarise(y, i+observed)
	}
	scores := len(c.linear) - 1
	return func(to []float64, simulation int) []float64 { return append(to[:0], summaries[simulation-observed]...) },
		[]int{scores, scores + len(c.components)}
}

func (c *compression) scaled(to []float64, simulation int) []float64 {
	to = c.vector(to, simulation)
	for j, x := range to {
		to[j] = c.scales[j].at(x, 0.5)
	}
	return to
}

// design is a simulation's row of the regression. The observed data have zeros.
func (c *compression) design(simulation int) []float64 {
	if simulation == observed {
		return make([]float64, len(c.linear))
	}
	return numeric.Column(c.linear, simulation)
}

func (c *compression) regress() {
	c.squares = make([]float64, len(c.scales))
	for range c.scales {
		c.coefficients = append(c.coefficients, make([]float64, len(c.linear)))
	}
	var y []float64
	for i := range c.linear[0] {
		y = c.scaled(y, i)
		q := c.design(i)
		for j, x := range y {
			floats.AddScaled(c.coefficients[j], x, q)
			c.squares[j] += x * x
		}
	}
	for j, b := range c.coefficients {
		c.squares[j] -= floats.Dot(b, b)
	}
}

// variance has a floor, or a rare event that never varies would get all the weight.
func (c *compression) variance(j int, squares float64) float64 {
	return max(0, squares)/float64(max(1, len(c.linear[0])-len(c.linear))) + c.floors[j]
}

// findComponents iterates a subspace on the residuals of n simulations, and keeps
// what stands well above the largest eigenvalue of noise (Marchenko and Pastur).
func (c *compression) findComponents(n int, r *rand.Rand) {
	size := len(c.scales)
	sd := numeric.Generate(size, func(j int) float64 { return math.Sqrt(c.variance(j, c.squares[j])) })
	residuals := mat.NewDense(n, size, nil)
	for i := range n {
		q := c.design(i)
		for j, y := range c.scaled(nil, i) {
			residuals.Set(i, j, (y-floats.Dot(q, c.coefficients[j]))/sd[j])
		}
	}
	edge := math.Pow(1+math.Sqrt(float64(size)/float64(n)), 2)
	scores := mat.NewVecDense(n, nil)
	for range min(maxComponents, size/4) {
		v := mat.NewVecDense(size, nil)
		for j := range size {
			v.SetVec(j, r.NormFloat64())
		}
		for range 12 {
			c.components.remove(v.RawVector().Data)
			v.ScaleVec(1/v.Norm(2), v)
			scores.MulVec(residuals, v)
			v.MulVec(residuals.T(), scores)
		}
		if !(mat.Dot(scores, scores)/float64(n) > 1.5*edge) || !c.components.add(v.RawVector().Data) {
			break
		}
	}
	c.explained = slices.Clone(c.components)
	for k := 1; k < len(c.linear); k++ {
		slopes := numeric.Column(c.coefficients, k)
		floats.Div(slopes, sd)
		c.explained.add(slopes)
	}
}

// summarise scores a simulation by the regression that leaves it out. Otherwise
// it would seem to say more about its parameters than the observed data can.
func (c *compression) summarise(y []float64, simulation int) []float64 {
	q := c.design(simulation)
	free, parameters := max(1e-6, 1-floats.Dot(q, q)), float64(len(q)-1)
	summary, b := make([]float64, len(q)-1), make([]float64, len(q))
	for j := range y {
		residual := 0.0
		if simulation != observed {
			residual = y[j] - floats.Dot(q, c.coefficients[j])
		}
		floats.AddScaledTo(b, c.coefficients[j], -residual/free, q)
		variance := c.variance(j, c.squares[j]-residual*residual/free)
		// Slopes that could be noise are shrunk (James and Stein).
		shrink := max(0.05, 1-parameters*variance/floats.Dot(b[1:], b[1:]))
		y[j] -= b[0] * c.linear[0][0]
		floats.AddScaled(summary, shrink*y[j]/variance, b[1:])
		y[j] /= math.Sqrt(c.variance(j, c.squares[j]))
	}
	for _, component := range c.components {
		summary = append(summary, floats.Dot(component, y))
	}
	if len(y) < len(c.explained)+3*c.groups {
		return summary
	}
	c.explained.remove(y)
	left := make([]float64, c.groups)
	for j, x := range y {
		left[c.group[j]] += x * x
	}
	return append(summary, left...)
}
