package likelihood

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// A Region is the ellipsoid that has the shape of some points' covariance, and
// just holds them all.
type Region struct {
	Centre []float64 `json:"centre"`
	// Whitening has the rows of the inverse of the covariance's Cholesky factor.
	Whitening [][]float64 `json:"whitening"`
	Radius    float64     `json:"radius"`
}

// Enclose returns the region of at least two points. A coordinate that is an
// integer leaves room for the next one, even if all points agree on it.
func Enclose(points [][]float64, integer []bool) Region {
	d := len(points[0])
	r := Region{Centre: make([]float64, d), Radius: 3}
	x := mat.NewDense(len(points), d, nil)
	for i, p := range points {
		x.SetRow(i, p)
		floats.AddScaled(r.Centre, 1/float64(len(points)), p)
	}
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, x, nil)
	for k := range d {
		if integer[k] || covariance.At(k, k) == 0 {
			covariance.SetSym(k, k, covariance.At(k, k)+1.0/8)
		}
	}
	var factor mat.TriDense
	factorise(&covariance, 1e-10).LTo(&factor)
	_ = factor.InverseTri(&factor) // it only warns of the condition, which units alone can spoil
	for k := range d {
		r.Whitening = append(r.Whitening, mat.Row(nil, k, &factor)[:k+1])
	}
	for _, p := range points {
		r.Radius = max(r.Radius, r.distance(p))
	}
	return r
}

// Reach is 0 at the centre, and 1 on the surface.
func (r Region) Reach(theta []float64) float64 { return r.distance(theta) / r.Radius }

func (r Region) coordinate(k int, theta []float64) (u float64) {
	for l, w := range r.Whitening[k] {
		u += w * (theta[l] - r.Centre[l])
	}
	return u
}

// distance is Mahalanobis's.
func (r Region) distance(theta []float64) (squares float64) {
	for k := range r.Centre {
		u := r.coordinate(k, theta)
		squares += u * u
	}
	return math.Sqrt(squares)
}

// whiten writes theta as the networks see it. They are not asked about a point
// outside, which becomes the nearest on the surface; beyond is how far that is.
func (r Region) whiten(u []float32, theta []float64) (beyond float64) {
	distance := r.distance(theta)
	shrink := min(1, r.Radius/distance)
	for k := range r.Centre {
		u[k] = float32(shrink * r.coordinate(k, theta))
	}
	return max(0, distance-r.Radius)
}
