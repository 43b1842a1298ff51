package density

import (
	"math"

	"abcdb/surrogate/internal/vector"
)

// A pass holds one batch on its way through a network, and back.
type pass struct {
	Shape
	examples, input []float32 // by example, and by unit
	present         []float32 // 1 or 0, for each output and example
	constant        [batch]float32
	hidden          [1 + depth][]float32
	slopes          [depth][]float32 // of the activations
	mixtures        []float32        // and after forward their gradient
	logDensity      [batch]float32

	dHidden, transposed []float32
}

func newPass(s Shape) *pass {
	rows := func(n int) []float32 { return make([]float32, n*batch) }
	p := &pass{
		Shape: s, examples: rows(s.inputs()), input: rows(s.inputs()), present: rows(s.Outputs),
		mixtures: rows(roundUp(perOutput*s.Outputs, vector.TileRows)), dHidden: rows(s.Units), transposed: rows(s.Units),
	}
	for l := range p.hidden {
		p.hidden[l] = rows(s.Units)
	}
	for l := range p.slopes {
		p.slopes[l] = rows(s.Units)
	}
	return p
}

// set makes an example the i-th of the batch.
func (p *pass) set(i int, example []float32) {
	const logRootTwoPi = 0.9189385
	row := p.examples[i*p.inputs():][:1+p.Width()]
	row[0] = 1
	copy(row[1:], example)
	p.constant[i] = 0
	for j, y := range row[1+p.Context:] {
		if math.IsNaN(float64(y)) {
			row[1+p.Context+j], p.present[j*batch+i] = 0, 0
			continue
		}
		p.present[j*batch+i] = 1
		p.constant[i] -= logRootTwoPi
	}
}

// load takes up to a batch of examples, and returns how many.
func (p *pass) load(examples []float32) int {
	count := min(batch, len(examples)/p.Width())
	for i := range count {
		p.set(i, examples[i*p.Width():])
	}
	return count
}

// predict fills mixtures.
func (p *pass) predict(layers []layer, weights []float32) {
	vector.Transpose(p.input, p.examples, batch, p.inputs())
	layers[0].forward(p.hidden[0], weights, p.input)
	copy(p.hidden[0][:batch], p.input)
	for l := range depth {
		layers[1+l].forward(p.slopes[l], weights, p.hidden[l])
		vector.AddSiLU(p.hidden[l+1], p.hidden[l], p.slopes[l])
	}
	layers[1+depth].forward(p.mixtures, weights, p.hidden[depth])
}

// forward fills logDensity.
func (p *pass) forward(layers []layer, weights []float32) {
	p.predict(layers, weights)
	p.logDensity = p.constant
	for j := range p.Outputs {
		vector.Mixture(p.logDensity[:], p.mixtures[j*perOutput*batch:], p.input[(1+p.Context+j)*batch:][:batch], p.present[j*batch:])
	}
}

// backward follows forward, and gives the gradient of minus the sum of
// logDensity in g, or adds it. The caller masks it.
func (p *pass) backward(layers []layer, weights, g []float32, add bool) {
	dOut := p.mixtures
	for l := depth; l >= 0; l-- {
		if l < depth {
			dOut = p.slopes[l]
			vector.Multiply(dOut, p.dHidden)
		}
		layers[1+l].gradient(g, dOut, p.transpose(p.hidden[l]), add)
		layers[1+l].backward(p.dHidden, weights, dOut, l < depth)
	}
	layers[0].gradient(g, p.dHidden, p.examples, add)
}

func (p *pass) transpose(hidden []float32) []float32 {
	vector.Transpose(p.transposed, hidden, p.Units, batch)
	return p.transposed
}
