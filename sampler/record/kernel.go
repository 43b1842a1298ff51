package record

// A Kernel weights a distance d against a tolerance ε. With u = d/ε, each is 1
// at u ≤ 0, and 0 from u = 1 on.
type Kernel string

// The kernels, with their value for 0 ≤ u < 1.
const (
	Uniform      Kernel = "uniform"      // 1
	Triangular   Kernel = "triangular"   // 1 - u
	Epanechnikov Kernel = "epanechnikov" // 1 - u²
	Quartic      Kernel = "quartic"      // (1 - u²)²
	Triweight    Kernel = "triweight"    // (1 - u²)³
	Tricube      Kernel = "tricube"      // (1 - u³)³
)

// A Tolerance is a kernel with its ε, which may be infinite.
type Tolerance struct {
	Kernel  Kernel  // the weight's shape
	Epsilon float64 // the distance from which the weight is 0
}

// Weight is K(distance). It is 0 for NaN, the distance of a failed simulation.
//
// The view "proposals" repeats this arithmetic in SQL. The conversions forbid
// fused multiply-adds, so that both round alike.
func (t Tolerance) Weight(distance float64) float64 {
	if !(distance < t.Epsilon) {
		return 0
	}
	u := max(distance, 0) / t.Epsilon
	square := 1 - float64(u*u)
	switch t.Kernel {
	case Triangular:
		return 1 - u
	case Epanechnikov:
		return square
	case Quartic:
		return square * square
	case Triweight:
		return square * square * square
	case Tricube:
		cube := 1 - float64(u*u*u)
		return cube * cube * cube
	}
	return 1
}
