package posterior

import "math"

// L1 estimates the integral of |f - g| over two marginal densities: 0 if they are
// the same, and 2 if they do not overlap. Noise is about what Monte Carlo error
// alone would give.
//
// It compares the shares in bins that each hold as much of the two together, as
// many as the cube root of the smaller effective size. So it needs no bandwidth,
// suits integers and long tails, and is the same on any scale.
func L1(f, g Marginal) (distance, noise float64) {
	const fewestBins, mostBins = 4, 1000
	bins := fewestBins
	if root := math.Cbrt(min(f.ess, g.ess)); root > fewestBins {
		bins = 2 * int(min(root+1, mostBins)/2) // even, so that an edge parts two that do not overlap
	}
	inF, inG := make([]float64, bins), make([]float64, bins)
	passed := 0.0
	for i, j := 0, 0; i < len(f.values) || j < len(g.values); {
		inFirst := j == len(g.values) || i < len(f.values) && f.values[i] <= g.values[j]
		inSecond := !inFirst || j < len(g.values) && g.values[j] == f.values[i]
		var a, b float64
		if inFirst {
			a, i = f.weight(i)/f.total(), i+1
		}
		if inSecond {
			b, j = g.weight(j)/g.total(), j+1
		}
		bin := min(int(float64(bins)*(passed+(a+b)/4)), bins-1)
		inF[bin], inG[bin], passed = inF[bin]+a, inG[bin]+b, passed+(a+b)/2
	}
	for bin := range bins {
		share := min((inF[bin]+inG[bin])/2, 1)
		distance += math.Abs(inF[bin] - inG[bin])
		noise += math.Sqrt(2 / math.Pi * share * (1 - share) * (1/f.ess + 1/g.ess))
	}
	return min(distance, 2), noise
}
