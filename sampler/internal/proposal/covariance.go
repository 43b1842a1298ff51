package proposal

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// factorizeFirmly drops the correlations if rounding has spoiled them.
func factorizeFirmly(covariance *mat.SymDense) Cholesky {
	if l, ok := Factorize(covariance); ok {
		return l
	}
	l := make(Cholesky, covariance.SymmetricDim())
	for i := range l {
		l[i] = append(make([]float64, i), math.Sqrt(covariance.At(i, i)))
	}
	return l
}

// Principal returns the standard deviations, and the eigenvalues and
// eigenvectors of the correlations, or none if they cannot be found.
func Principal(covariance *mat.SymDense) (sd, values []float64, vectors *mat.Dense) {
	d := covariance.SymmetricDim()
	sd = make([]float64, d)
	correlation := mat.NewSymDense(d, nil)
	for j := range d {
		sd[j] = math.Sqrt(covariance.At(j, j))
		for k := range j + 1 {
			correlation.SetSym(j, k, covariance.At(j, k)/sd[j]/sd[k])
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(correlation, true) {
		return sd, nil, nil
	}
	vectors = new(mat.Dense)
	eigen.VectorsTo(vectors)
	return sd, eigen.Values(nil), vectors
}

// axes returns each parameter's direction and the principal axes, scaled by the
// standard deviations.
func axes(covariance *mat.SymDense) (all [][]float64) {
	sd, values, vectors := Principal(covariance)
	for j := range sd {
		all = append(all, make([]float64, len(sd)))
		all[j][j] = 1 / sd[j]
	}
	for j := range values {
		axis := mat.Col(nil, j, vectors)
		all = append(all, floats.DivTo(axis, axis, sd))
	}
	return all
}

// denoise drops the correlations that a sample of this size shows by chance: it
// levels the eigenvalues within the range of Marchenko and Pastur. With many
// parameters, proposals that follow such chance fit the sample and not its source.
func denoise(covariance *mat.SymDense, size float64) {
	sd, values, vectors := Principal(covariance)
	root := math.Sqrt(float64(len(sd)) / size)
	lowest, highest := max(1-root, 0)*max(1-root, 0), (1+root)*(1+root)
	var chance []int
	sum := 0.0
	for j, v := range values {
		if lowest <= v && v <= highest {
			chance, sum = append(chance, j), sum+v
		}
	}
	for _, j := range chance {
		axis := mat.Col(nil, j, vectors)
		floats.Mul(axis, sd)
		covariance.SymRankOne(covariance, sum/float64(len(chance))-values[j], mat.NewVecDense(len(sd), axis))
	}
}
