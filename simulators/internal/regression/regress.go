package regression

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/numeric"
)

const (
	// mostTerms bounds the cubic cost of the fit.
	mostTerms = 1000
	// With fewer draws than this for each term, least squares overfits.
	drawsPerTerm = 5
	// collinear is the share of the largest eigenvalue below which a direction
	// holds only rounding error.
	collinear = 1e-12
)

// Regress fits each column of theta to the predictors, with an intercept, and
// returns one row of slopes for each. Predictor i has the values series(i), one
// for each row of theta, in a slice that may be overwritten.
//
// The fit is by least squares or, where draws are few, by ridge regression with
// generalised cross-validation. Past mostTerms predictors, those that are
// neighbours in order are standardised and summed into one term.
//
// Pulls has the shape of theta: how far each draw moved its own estimate, which
// without that is the estimate by a fit that left the draw out.
func Regress(theta [][]float64, order []int, series func(i int) []float64) (coefficients, pulls [][]float64, err error) {
	n, terms := len(theta), min(len(order), mostTerms)
	term := func(place int) int { return place * terms / len(order) }
	x := mat.NewDense(terms, n, nil)
	units := make([]float64, len(order))
	for place, i := range order {
		values := series(i)
		units[i] = standardise(values)
		floats.Add(x.RawRowView(term(place)), values)
	}
	if floats.Max(units) == 0 {
		return nil, nil, errors.New("the outputs are the same in every simulation from the prior, so they cannot estimate the parameters")
	}
	basis, err := decompose(x)
	if err != nil {
		return nil, nil, err
	}
	coefficients, pulls = make([][]float64, len(theta[0])), make([][]float64, n)
	var scores mat.Dense
	scores.Mul(x.T(), basis.vectors)
	for j := range coefficients {
		y := numeric.Column(theta, j)
		unit := standardise(y)
		slopes, penalty := basis.solve(y)
		var fitted mat.VecDense
		fitted.MulVec(x.T(), slopes)
		for i, v := range y {
			h := basis.leverage(scores.RawRowView(i), penalty)
			pulls[i] = append(pulls[i], unit*(v-fitted.AtVec(i))*h/(1-h))
		}
		coefficients[j] = make([]float64, len(order))
		for place, i := range order {
			if units[i] > 0 {
				coefficients[j][i] = slopes.AtVec(term(place)) * unit / units[i]
			}
		}
	}
	return coefficients, pulls, nil
}

// standardise centres values, gives them length one, and returns the divisor.
// Constant values become zero, as does the divisor.
func standardise(values []float64) float64 {
	// Dividing by the largest first keeps the sums from overflowing.
	size := floats.Norm(values, math.Inf(1))
	if size > 1e-300 {
		floats.Scale(1/size, values)
		if floats.Max(values)-floats.Min(values) > rounding {
			floats.AddConst(-stat.Mean(values, nil), values)
			length := floats.Norm(values, 2)
			floats.Scale(1/length, values)
			return size * length
		}
	}
	clear(values)
	return 0
}

// A basis holds the directions in which the terms vary independently.
type basis struct {
	x       *mat.Dense // one row for each term
	vectors mat.Matrix
	values  []float64 // ascending
}

func decompose(x *mat.Dense) (basis, error) {
	var gram mat.SymDense
	gram.SymOuterK(1, x)
	var eigen mat.EigenSym
	if !eigen.Factorize(&gram, true) {
		return basis{}, errors.New("the regression of the parameters on the outputs did not converge")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	terms := len(values)
	first := slices.IndexFunc(values, func(v float64) bool { return v > collinear*values[terms-1] })
	if first < 0 {
		return basis{}, errors.New("the outputs do not vary in a way that can estimate the parameters")
	}
	return basis{x, vectors.Slice(0, terms, first, terms), values[first:]}, nil
}

// leverage is the weight of a draw's response in its own estimate. Its scores
// are its coordinates in the basis.
func (b basis) leverage(scores []float64, penalty float64) float64 {
	const most = 1 - 1e-9
	_, n := b.x.Dims()
	h := 1 / float64(n)
	for k, s := range scores {
		h += s * s / (b.values[k] + penalty)
	}
	return min(h, most)
}

// solve returns the slopes for a standardised response, and their ridge penalty.
func (b basis) solve(y []float64) (*mat.VecDense, float64) {
	var products, along, slopes mat.VecDense
	products.MulVec(b.x, mat.NewVecDense(len(y), y))
	along.MulVec(b.vectors.T(), &products)
	penalty := 0.0
	if len(y) < drawsPerTerm*len(b.values) {
		penalty = b.penalty(along.RawVector().Data, float64(len(y)))
	}
	for k, v := range b.values {
		along.SetVec(k, along.AtVec(k)/(v+penalty))
	}
	slopes.MulVec(b.vectors, &along)
	return &slopes, penalty
}

// penalty chooses the ridge penalty by generalised cross-validation, among
// those that leave a tenth of the draws to judge the fit by.
func (b basis) penalty(along []float64, n float64) float64 {
	largest := b.values[len(b.values)-1]
	best, least := largest, math.Inf(1)
	for penalty := 10 * largest; penalty > collinear*largest; penalty /= 2 {
		residual, free := 1.0, n-1
		for k, v := range b.values {
			kept := v / (v + penalty)
			residual -= along[k] * along[k] / v * kept * (2 - kept)
			free -= kept
		}
		if score := residual / (free * free); free > n/10 && score < least {
			best, least = penalty, score
		}
	}
	return best
}
