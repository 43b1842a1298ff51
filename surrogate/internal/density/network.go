// Package density learns the density of some outputs given a context. Its
// network is masked and autoregressive (MADE: Germain, Gregor, Murray and
// Larochelle, 2015), with a mixture of normals for each output.
//
// It expects values of about unit scale, and starts as the standard normal.
// On one machine the same calls give the same bits, whatever GOMAXPROCS is.
package density

import (
	"math"
	"math/rand/v2"

	"abcdb/surrogate/internal/vector"
)

const (
	depth     = 3                     // residual layers
	perOutput = 3 * vector.Components // a logit, a mean and a log precision each
)

// A Shape fixes a network's size. An example is its context and then its
// outputs, of which those that are NaN are missing.
type Shape struct {
	Context, Outputs int
	// Units is the width of the hidden layers, a multiple of 16.
	Units int
}

// Width is the number of values in an example.
func (s Shape) Width() int { return s.Context + s.Outputs }

// inputs counts the constant 1, the example and padding.
func (s Shape) inputs() int { return roundUp(1+s.Width(), vector.TileColumns) }

// A Network is a conditional density. With x the input,
//
//	h = W₀ x;  h += SiLU(Wₗ h) for each residual layer;  mixtures = W h.
//
// The first element of x and of h is the constant 1, so weights serve as biases.
type Network struct {
	Shape
	layers  []layer
	weights []float32
}

// layers orders the hidden units by their degree, the number of outputs that
// they may see. A quarter of them at least see the context alone.
func (s Shape) layers() (layers []layer, weights int) {
	free := max(s.Units/4, s.Units/s.Outputs)
	degrees, upTo := make([]int, s.Units), make([]int, s.Outputs)
	for u := range degrees {
		if u >= free {
			degrees[u] = 1 + (u-free)*(s.Outputs-1)/(s.Units-free)
		}
		for d := degrees[u]; d < s.Outputs; d++ {
			upTo[d] = u + 1
		}
	}
	first, hidden := make([]int, s.Units), make([]int, s.Units)
	for u := 1; u < s.Units; u++ {
		first[u], hidden[u] = 1+s.Context+degrees[u], upTo[degrees[u]]
	}
	last := make([]int, roundUp(perOutput*s.Outputs, vector.TileRows))
	for row := range perOutput * s.Outputs {
		last[row] = upTo[row/perOutput]
	}
	add := func(reach []int, columns int) {
		layers = append(layers, newLayer(reach, columns, weights))
		weights += len(reach) * columns
	}
	add(first, s.inputs())
	for range depth {
		add(hidden, s.Units)
	}
	add(last, s.Units)
	return layers, weights
}

func blank(s Shape) *Network {
	layers, weights := s.layers()
	return &Network{s, layers, make([]float32, weights)}
}

// newNetwork is close to the standard normal, whatever the context.
func newNetwork(s Shape, r *rand.Rand) *Network {
	n := blank(s)
	for i, l := range n.layers[:1+depth] {
		gain := 1.0
		if i == 0 {
			gain = 0.4 // so that it learns smooth functions first
		}
		for row, reach := range l.reach {
			for column := range reach {
				n.weights[l.at(row, column)] = float32(gain * r.NormFloat64() / math.Sqrt(float64(reach)))
			}
		}
	}
	// Components that started alike would stay alike.
	last := n.layers[1+depth]
	for j := range s.Outputs {
		for k := range vector.Components {
			row := j*perOutput + vector.Components + k
			n.weights[last.at(row, 0)] = 0.3 * (float32(k)/(vector.Components-1) - 0.5)
			n.weights[last.at(row+vector.Components, 0)] = 0.005 + 0.05*float32(k%3-1)
		}
	}
	return n
}

// mask is 1 for the weights that exist, and 0 for the rest.
func (n *Network) mask() []float32 {
	mask := make([]float32, len(n.weights))
	for _, l := range n.layers {
		for row, reach := range l.reach {
			for column := range reach {
				mask[l.at(row, column)] = 1
			}
		}
	}
	return mask
}
