package density

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"abcdb/internal/base/numeric"
	"abcdb/surrogate/internal/vector"
)

const (
	learningRate = 0.008
	weightDecay  = 0.1
	maxNorm      = 5   // of a gradient
	warmupSteps  = 50  // over which the rate rises
	averageSteps = 100 // the span of the weights' running average
	beta1, beta2 = 0.9, 0.99
)

// A Training says what a network learns from, and for how long.
type Training struct {
	// Examples train the network, and HeldOut decides when to stop. Both hold
	// one example after another.
	Examples, HeldOut []float32
	// Steps is the most steps of the optimiser, each on Batches × 128 examples.
	Steps, Batches int
	Seed           uint64
}

// Train fits a network by AdamW with a cosine decay. It returns the running
// average of the weights from when that did best on the held-out examples, and
// its mean log density there. The only error is that of ctx.
func Train(ctx context.Context, s Shape, t Training) (*Network, float64, error) {
	r := rand.New(rand.NewPCG(t.Seed, 0))
	n := newNetwork(s, r)
	o := newOptimiser(n, t, r)
	best := o.pass.meanLogDensity(n.layers, n.weights, t.HeldOut)
	bestStep := 0
	// Small sets overfit within a few steps, and large ones are slow to check.
	interval := max(10, min(len(o.order)/batch, 100), 4*len(t.HeldOut)/(s.Width()*batch*t.Batches))
	patience := max(3*averageSteps, 12*len(o.order)/(batch*t.Batches))
	for step := 1; step <= t.Steps && step-bestStep <= max(patience, bestStep/2); step++ {
		o.step(step)
		if step%interval != 0 && step != t.Steps {
			continue
		}
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		if score := o.pass.meanLogDensity(n.layers, o.average, t.HeldOut); score > best {
			best, bestStep = score, step
			copy(n.weights, o.average)
		}
	}
	return n, best, nil
}

func (p *pass) meanLogDensity(layers []layer, weights, examples []float32) (sum float64) {
	for part := range slices.Chunk(examples, batch*p.Width()) {
		count := p.load(part)
		p.forward(layers, weights)
		for _, x := range p.logDensity[:count] {
			sum += float64(x)
		}
	}
	return sum / float64(len(examples)/p.Width())
}

type optimiser struct {
	Training
	layers []layer
	pass   *pass
	random *rand.Rand
	order  []int32 // of the examples in this epoch, fixed up to next
	next   int

	weights, average, mask, gradient, m, v []float32
}

func newOptimiser(n *Network, t Training, r *rand.Rand) *optimiser {
	zeros := func() []float32 { return make([]float32, len(n.weights)) }
	o := &optimiser{
		Training: t, layers: n.layers, pass: newPass(n.Shape), random: r, order: make([]int32, len(t.Examples)/n.Width()),
		weights: slices.Clone(n.weights), average: slices.Clone(n.weights), mask: n.mask(), gradient: zeros(), m: zeros(), v: zeros(),
	}
	for i := range o.order {
		o.order[i] = int32(i)
	}
	return o
}

// draw takes examples without replacement, epoch after epoch.
func (o *optimiser) draw() []float32 {
	i := o.next
	j := i + o.random.IntN(len(o.order)-i)
	o.order[i], o.order[j] = o.order[j], o.order[i]
	o.next = (i + 1) % len(o.order)
	return o.Examples[int(o.order[i])*o.pass.Width():]
}

func (o *optimiser) step(step int) {
	for b := range o.Batches {
		for i := range batch {
			o.pass.set(i, o.draw())
		}
		o.pass.forward(o.layers, o.weights)
		o.pass.backward(o.layers, o.weights, o.gradient, b > 0)
	}
	size := float64(batch * o.Batches)
	norm := math.Sqrt(float64(vector.Multiply(o.gradient, o.mask))) / size
	if !numeric.Finite(norm) {
		clear(o.gradient)
		return
	}
	t := float64(step)
	rate := learningRate * min(1, t/warmupSteps) * (1 + math.Cos(math.Pi*t/float64(o.Steps+1))) / 2
	vector.Adam(o.weights, o.average, o.m, o.v, o.gradient, &vector.AdamStep{
		Scale: float32(min(1, maxNorm/norm) / size), First: 1 - beta1, Second: 1 - beta2,
		Rate: float32(rate * math.Sqrt(1-math.Pow(beta2, t)) / (1 - math.Pow(beta1, t))), Epsilon: 1e-8,
		Keep: float32(1 - rate*weightDecay), Follow: float32(max(1.0/averageSteps, 4/(t+3))),
	})
}
