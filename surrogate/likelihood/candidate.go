package likelihood

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"abcdb/surrogate/internal/density"
)

// Rows beyond these numbers of values are left out at random.
const (
	maxTrainingValues = 24 << 20
	maxHeldOutRows    = 20_000
)

// A candidate is a view of the sample, ready for networks to learn from.
type candidate struct {
	view
	linear            linearPart
	examples, heldOut []float32
	points            [][]float32 // each simulation's whitened parameters
	held              int         // the first so many are held out
	seed              uint64
}

func newCandidate(v view, points [][]float32, held int, seed uint64) *candidate {
	c := &candidate{view: v, points: points, held: held, seed: seed}
	shape := density.Shape{Context: len(points[0]) + v.context, Outputs: v.outputs}
	r := rand.New(rand.NewPCG(seed, 0))
	// gather takes about most examples from a range of the simulations.
	gather := func(from, to, most int) []float32 {
		order := r.Perm(v.rows)
		each := max(1, min(v.rows, most/(to-from))) // rows of each simulation
		examples := make([]float32, (to-from)*each*shape.Width())
		var rows []float32
		for i := from; i < to; i++ {
			rows = c.rowsOf(rows[:0], i)
			for k := range each {
				// The simulations take turns, so that any first part is a fair sample.
				example := examples[(k*(to-from)+i-from)*shape.Width():]
				row, width := order[(i*each+k)%v.rows], len(rows)/v.rows
				copy(example, points[i])
				copy(example[len(points[i]):], rows[row*width:][:width])
			}
		}
		return examples
	}
	c.heldOut = gather(0, held, maxHeldOutRows)
	c.examples = gather(held, len(points), maxTrainingValues/shape.Width())
	c.linear = fitLinear(shape, c.examples)
	c.linear.remove(c.examples)
	c.linear.remove(c.heldOut)
	return c
}

func (c *candidate) rowsOf(to []float32, simulation int) []float32 {
	if simulation == observed {
		return c.view.examples(to, observed, nil)
	}
	return c.view.examples(to, simulation, rand.New(rand.NewPCG(c.seed, uint64(1+simulation))))
}

// examplesOf returns all of an output's examples, as a [model] takes them.
func (c *candidate) examplesOf(simulation int) (examples []float32) {
	zeros := make([]float32, len(c.points[0]))
	for row := range slices.Chunk(c.rowsOf(nil, simulation), c.context+c.outputs) {
		examples = append(append(examples, zeros...), row...)
	}
	c.linear.remove(examples)
	return examples
}

// A member is one network of an ensemble, with its held-out log density.
type member struct {
	network *density.Network
	score   float64
}

// A regimen is a network's size, and how it is trained.
type regimen struct{ units, steps, batches int }

func (c *candidate) regimen(units, steps int) regimen {
	if c.layout == rowByRow {
		return regimen{units, steps, 2} // a row says little, so its gradient is noisy
	}
	return regimen{units, steps, 1}
}

func (c *candidate) train(ctx context.Context, r regimen, number uint64) (m member, err error) {
	shape := c.linear.Shape
	shape.Units = r.units
	m.network, m.score, err = density.Train(ctx, shape, density.Training{
		Examples: c.examples, HeldOut: c.heldOut, Steps: r.steps, Batches: r.batches, Seed: c.seed + 1 + number,
	})
	return m, err
}

func (c *candidate) model(members ...member) (m model) {
	for _, member := range members {
		m.networks = append(m.networks, member.network)
	}
	for _, slopes := range c.linear.slopes {
		m.slopes = append(m.slopes, slopes[:len(c.points[0])])
	}
	return m
}

// contrasts is the number of simulations whose parameters are told apart.
const contrasts = 32

// firstOutputs returns one example with its later outputs missing, or all examples as they are.
func (c *candidate) firstOutputs(examples []float32, used int) []float32 {
	examples = slices.Clone(examples)
	for j := used; j < c.outputs; j++ {
		examples[c.linear.Context+j] = float32(math.NaN())
	}
	return examples
}

// judge chooses how many of the outputs to use, and scores that choice. A summary
// that says nothing new adds only the networks' errors.
func (c *candidate) judge(m model, simulations int) (used int, best float64) {
	const worthwhile = 0.01
	for i, n := range append(slices.Clone(c.optional), c.outputs) {
		if score := c.identifies(m, n, simulations); i == 0 || score > best+worthwhile {
			used, best = n, score
		}
	}
	return used, best
}

// identifies is the mean log probability that m gives to a held-out output's own
// parameters, among those of its group. That is the density of the parameters
// under m's posterior, so it compares layouts whose own densities do not compare.
func (c *candidate) identifies(m model, used, simulations int) (mean float64) {
	s := m.scorer()
	var each []float64
	for start := 0; start < simulations; start += contrasts {
		group := c.points[start:min(start+contrasts, simulations)]
		points := slices.Concat(group...)
		for i := range group {
			each = s.logDensities(each[:0], c.firstOutputs(c.examplesOf(start+i), used), points)
			const slip = 0.01 // bounds what one outlier can cost
			mean += math.Log((1-slip)*math.Exp(each[i]-floats.LogSumExp(each))+slip/contrasts) / float64(simulations)
		}
	}
	return mean
}
