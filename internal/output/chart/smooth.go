package chart

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Smooth turns a fine histogram of n independent draws into a kernel density
// estimate with the same mass. The ends reflect, as the bounds of a prior should.
func Smooth(masses []float64, n float64) []float64 { return blur(masses, 1.1*bandwidth(masses, n)) }

// bandwidth is the two-stage plug-in of Wand and Jones (1995), in bins. Unlike a
// rule of thumb, it keeps modes apart.
func bandwidth(masses []float64, n float64) float64 {
	total, places := floats.Sum(masses), floats.Span(make([]float64, len(masses)), 0, float64(len(masses)-1))
	_, sd := stat.PopMeanStdDev(places, masses)
	// functional is the mean of a derivative of the density, given its Hermite polynomial.
	functional := func(g, order float64, hermite func(zz float64) float64) (sum float64) {
		for lag := range masses {
			zz := float64(lag*lag) / (g * g)
			sum += min(float64(lag+1), 2) * floats.Dot(masses[lag:], masses[:len(masses)-lag]) * hermite(zz) * math.Exp(-zz/2)
		}
		return sum / (total * total * math.Sqrt(2*math.Pi) * math.Pow(g, order+1))
	}
	psi8 := 105 / (32 * math.SqrtPi * math.Pow(sd, 9))
	psi6 := functional(math.Pow(30/(math.Sqrt(2*math.Pi)*psi8*n), 1.0/9), 6, func(zz float64) float64 { return ((zz-15)*zz+45)*zz - 15 })
	psi4 := functional(math.Pow(-6/(math.Sqrt(2*math.Pi)*psi6*n), 1.0/7), 4, func(zz float64) float64 { return (zz-6)*zz + 3 })
	if h := math.Pow(2*math.SqrtPi*psi4*n, -0.2); h > 0.7 {
		return min(h, float64(len(masses))/5)
	}
	return 0.7
}

func blur(masses []float64, width float64) []float64 {
	n, reach := len(masses), min(int(4*width)+1, len(masses))
	kernel, smooth := make([]float64, 2*reach+1), make([]float64, n)
	for k := range kernel {
		z := float64(k-reach) / width
		kernel[k] = math.Exp(-z * z / 2)
	}
	floats.Scale(1/floats.Sum(kernel), kernel)
	for i, mass := range masses {
		for k, share := range kernel {
			j := i + k - reach
			smooth[min(max(j, -1-j), 2*n-1-j)] += mass * share
		}
	}
	return smooth
}
