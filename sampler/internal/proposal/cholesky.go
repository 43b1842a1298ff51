package proposal

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// A Cholesky is the lower factor L of a covariance, as ragged rows. It
// is a plain slice so that it fits a checkpoint, and works without allocating.
type Cholesky [][]float64

// Factorize fails if the covariance is not positive definite.
func Factorize(covariance *mat.SymDense) (Cholesky, bool) {
	var c mat.Cholesky
	if !c.Factorize(covariance) {
		return nil, false
	}
	u := c.RawU()
	l := make(Cholesky, covariance.SymmetricDim())
	for i := range l {
		l[i] = make([]float64, i+1)
		for j := range l[i] {
			l[i][j] = u.At(j, i)
		}
	}
	return l, true
}

// AddTo adds scale·L·normals to z.
func (l Cholesky) AddTo(z []float64, scale float64, normals []float64) {
	for i, row := range l {
		sum := 0.0
		for j, v := range row {
			sum += v * normals[j]
		}
		z[i] += scale * sum
	}
}

// squaredDistance is Mahalanobis's, between a and b. It overwrites scratch.
func (l Cholesky) squaredDistance(a, b, scratch []float64) (sum float64) {
	for i, row := range l {
		rest := a[i] - b[i]
		for j, v := range row[:i] {
			rest -= v * scratch[j]
		}
		scratch[i] = rest / row[i]
		sum += scratch[i] * scratch[i]
	}
	return sum
}

func (l Cholesky) logDeterminant() (sum float64) {
	for i, row := range l {
		sum += math.Log(row[i])
	}
	return sum
}
