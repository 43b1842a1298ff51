package density

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/surrogate/internal/vector"
)

// shaken is a network that is far from the standard normal.
func shaken(s Shape) (*Network, *rand.Rand) {
	r := rand.New(rand.NewPCG(1, 2))
	n := newNetwork(s, r)
	for i, exists := range n.mask() {
		n.weights[i] += exists * float32(0.03*r.NormFloat64())
	}
	return n, r
}

func noise(r *rand.Rand, n int) []float32 {
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(r.NormFloat64())
	}
	return x
}

func TestGradientAgreesWithDifferences(t *testing.T) {
	n, r := shaken(Shape{Context: 2, Outputs: 3, Units: 32})
	examples := noise(r, batch*n.Width())
	examples[3] = float32(math.NaN())
	p, g := newPass(n.Shape), make([]float32, len(n.weights))
	p.meanLogDensity(n.layers, n.weights, examples)
	p.backward(n.layers, n.weights, g, false)
	mask := n.mask()
	vector.Multiply(g, mask)
	for i, l := range n.layers {
		const h = 1e-3
		up, down, want := slices.Clone(n.weights), slices.Clone(n.weights), 0.0
		for k := l.offset; k < l.at(len(l.reach), 0); k++ {
			d := mask[k] * float32(r.NormFloat64())
			up[k], down[k], want = up[k]+h*d, down[k]-h*d, want-float64(d*g[k])/batch
		}
		got := (p.meanLogDensity(n.layers, up, examples) - p.meanLogDensity(n.layers, down, examples)) / (2 * h)
		if !(math.Abs(got-want) < 0.01*math.Abs(want)+1e-3) {
			t.Errorf("layer %d: differences give %g, the gradient %g", i, got, want)
		}
	}
}

// An output that saw itself, or a later one, would break this.
func TestDensityIntegratesToOne(t *testing.T) {
	n, _ := shaken(Shape{Context: 1, Outputs: 2, Units: 16})
	const step = 0.15
	var grid []float32
	for x := float32(-12); x < 12; x += step {
		for y := float32(-12); y < 12; y += step {
			grid = append(grid, 0.7, x, y)
		}
	}
	sum := 0.0
	for _, logDensity := range (Ensemble{n, newNetwork(n.Shape, rand.New(rand.NewPCG(3, 4)))}).Evaluator().LogDensities(nil, grid) {
		sum += math.Exp(logDensity) * step * step
	}
	if math.Abs(sum-1) > 0.002 {
		t.Errorf("the integral is %g", sum)
	}
}

func TestLearnsTwoModesAndSurvivesEncoding(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	var examples []float32
	truth := 0.0
	const count, held = 5000, 1000
	for i := range count {
		c := r.NormFloat64()
		x := c/2 + float64(2*r.IntN(2)-1) + 0.2*r.NormFloat64()
		y := math.Sin(x) + 0.3*r.NormFloat64()
		examples = append(examples, float32(c), float32(x), float32(y))
		if mode := (distuv.Normal{Mu: c / 2, Sigma: 0.2}); i < held {
			truth += (math.Log((mode.Prob(x-1)+mode.Prob(x+1))/2) + distuv.Normal{Mu: math.Sin(x), Sigma: 0.3}.LogProb(y)) / held
		}
	}
	n, score, err := Train(t.Context(), Shape{1, 2, 32}, Training{Examples: examples[3*held:], HeldOut: examples[:3*held], Steps: 600, Batches: 1})
	if err != nil || math.Abs(score-truth) > 0.04 {
		t.Fatalf("the held-out log density is %g, and the true one %g; error %v", score, truth, err)
	}
	data, _ := n.MarshalBinary()
	var again Network
	if err := again.UnmarshalBinary(data); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(Ensemble{n}.Evaluator().LogDensities(nil, examples)[7:], Ensemble{&again}.Evaluator().LogDensities(nil, examples[3*7:])) {
		t.Error("the decoded network gives other densities")
	}
	for _, length := range []int{0, 10, 20, len(data) - 4} {
		if again.UnmarshalBinary(data[:length]) == nil {
			t.Errorf("%d bytes were taken for a network", length)
		}
	}
}

func TestSampleIsTheSumOfItsValues(t *testing.T) {
	n, r := shaken(Shape{Context: 1, Outputs: 1, Units: 16})
	e := Ensemble{n, newNetwork(n.Shape, r)}.Evaluator()
	each := e.LogDensities(nil, []float32{0.3, 1.5, 0.3, -1})
	if got := e.SampleLogDensities(nil, []float32{2, 2, 0.3, 1}, []float32{0.5, -2}); got[1] != each[0]+each[1] {
		t.Errorf("the sample has %v, and its values %v", got[1], each)
	}
}
