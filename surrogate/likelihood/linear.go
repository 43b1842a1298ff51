package likelihood

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"abcdb/surrogate/internal/density"
)

const (
	linearSample = 30_000 // examples that the linear part is fitted to
	minResidual  = 1e-4   // the sd of an output that the parameters fix
)

// A linearPart regresses each output on the context and the outputs before it.
// The networks learn the standardised residuals, so they start from this model.
type linearPart struct {
	density.Shape
	intercepts []float64
	slopes     [][]float64 // over the residual sd, like the intercepts
	precisions []float64
}

func isMissing(x float32) bool { return math.IsNaN(float64(x)) }

func fitLinear(shape density.Shape, examples []float32) linearPart {
	examples = first(examples, linearSample*shape.Width())
	l := linearPart{Shape: shape}
	var moments *mat.SymDense
	complete := !slices.ContainsFunc(examples, isMissing)
	for k := shape.Context; k < shape.Width(); k++ {
		if moments == nil || !complete {
			moments = momentsWith(k, shape.Width(), examples)
		}
		n := moments.At(0, 0)
		gram := mat.NewSymDense(1+k, nil)
		cross := mat.NewVecDense(1+k, mat.Row(nil, 1+k, moments)[:1+k])
		gram.CopySym(moments)
		for i := range 1 + k {
			gram.SetSym(i, i, gram.At(i, i)+1e-9*(1+n))
		}
		var b mat.VecDense
		_ = factorise(gram, 0).SolveVecTo(&b, cross) // the ridge bounds the condition
		// This is the variance of a new residual, with the error of the fit.
		free := max(1, n-float64(1+k))
		variance := (moments.At(1+k, 1+k) - mat.Dot(&b, cross)) / free * (1 + float64(1+k)/free)
		precision := 1 / math.Sqrt(max(variance, minResidual*minResidual))
		b.ScaleVec(precision, &b)
		l.intercepts, l.slopes = append(l.intercepts, b.AtVec(0)), append(l.slopes, b.RawVector().Data[1:])
		l.precisions = append(l.precisions, precision)
	}
	return l
}

// momentsWith sums the products of 1 and the values, over the examples that have value k.
func momentsWith(k, width int, examples []float32) *mat.SymDense {
	moments := mat.NewSymDense(1+width, nil)
	v := mat.NewVecDense(1+width, nil)
	v.SetVec(0, 1)
	for example := range slices.Chunk(examples, width) {
		if isMissing(example[k]) {
			continue
		}
		for i, x := range example {
			if isMissing(x) {
				x = 0
			}
			v.SetVec(1+i, float64(x))
		}
		moments.SymRankOne(moments, 1, v)
	}
	return moments
}

// remove replaces the outputs of each example by their residuals.
func (l linearPart) remove(examples []float32) {
	for example := range slices.Chunk(examples, l.Width()) {
		for j := l.Outputs - 1; j >= 0; j-- {
			residual := l.precisions[j]*float64(example[l.Context+j]) - l.intercepts[j]
			for i, slope := range l.slopes[j] {
				if !isMissing(example[i]) {
					residual -= slope * float64(example[i])
				}
			}
			example[l.Context+j] = float32(residual)
		}
	}
}
