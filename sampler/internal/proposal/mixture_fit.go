package proposal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/weights"
	"abcdb/sampler/internal/prior"
)

const mostComponents = 8

// FitMixture fits a cloud that is not empty, by expectation-maximisation. It
// splits one component at a time for as long as the BIC improves.
func FitMixture(c Cloud, s *prior.Space) *Mixture {
	return FitAll(c.thinned(max(800, 40*s.Size())), s)
}

// FitAll is FitMixture on every point of the cloud, however long that takes.
func FitAll(c Cloud, s *prior.Space) *Mixture { return fitSized(c, weights.Kish(c.Weights), s) }

// fitSized takes the number of independent points that the cloud is worth.
func fitSized(c Cloud, size float64, s *prior.Space) *Mixture {
	f := fitter{space: s, scratch: s.Vector()}
	f.Join(c, size)
	f.setFloor()
	best, _ := f.refine([][]float64{slices.Clone(f.Weights)})
	for len(best.parts) < mostComponents {
		better, ok := f.trySplit(best, f.splitAcross)
		if !ok {
			better, ok = f.trySplit(best, f.splitCoreFromTails)
		}
		if !ok {
			break
		}
		best = better
	}
	m, within := &Mixture{}, mat.NewSymDense(s.Size(), nil)
	for _, p := range best.parts {
		denoise(p.covariance, p.Weight*floats.Sum(f.Weights))
		m.Components = append(m.Components, newComponent(p.Weight, p.Mean, p.covariance))
		p.covariance.ScaleSym(p.Weight, p.covariance)
		within.AddSym(within, p.covariance)
	}
	m.Within = factorizeFirmly(within)
	return m
}

// A fitter's weights add up to the cloud's effective size.
type fitter struct {
	Cloud
	space *prior.Space
	// floor is added to each variance, so that none is zero.
	floor   []float64
	scratch []float64
}

type part struct {
	component
	covariance *mat.SymDense
}

type fit struct {
	parts []part
	// shares[k][i] is the weight of point i that falls to part k.
	shares [][]float64
	bic    float64
}

func (f *fitter) setFloor() {
	f.floor = f.space.Vector()
	size := floats.Sum(f.Weights)
	mean, covariance := f.moments(f.Weights)
	for j, p := range f.space.Priors {
		variance := covariance.At(j, j)
		f.floor[j] = 1e-10 * variance
		if p.Integer() {
			f.floor[j] += 1.0 / 12
		}
		// A handful of points, or identical ones, say nothing about the spread.
		if size < 4 || math.Sqrt(variance) <= max(1e-14*math.Abs(mean[j]), 1e-145) {
			f.floor[j] += math.Pow(f.space.Spread(j)/10, 2)
		}
	}
}

func (f *fitter) moments(shares []float64) ([]float64, *mat.SymDense) {
	d, total := f.space.Size(), floats.Sum(shares)
	mean, sums := f.space.Vector(), make([]float64, d*d)
	for i, z := range f.Points {
		for j := range z {
			mean[j] += shares[i] / total * (z[j] - f.Points[0][j])
		}
	}
	floats.Add(mean, f.Points[0])
	for i, z := range f.Points {
		for j := range z {
			weighted := shares[i] / total * (z[j] - mean[j])
			for k := j; k < d; k++ {
				sums[j*d+k] += weighted * (z[k] - mean[k])
			}
		}
	}
	return mean, mat.NewSymDense(d, sums)
}

func (f *fitter) maximize(shares []float64) part {
	mean, covariance := f.moments(shares)
	size := floats.Sum(shares)
	// Few points for their dimension lie near a plane by chance.
	widening := 1 + min(1, math.Pow(float64(len(mean)+1)/size, 2))
	for j := range mean {
		covariance.SetSym(j, j, widening*covariance.At(j, j)+f.floor[j])
	}
	return part{newComponent(size/floats.Sum(f.Weights), mean, covariance), covariance}
}

// refine iterates from the given shares, which it overwrites. It fails if one of
// several parts is left with too few points for a covariance.
func (f *fitter) refine(shares [][]float64) (fit, bool) {
	const mostRounds, tolerance = 20, 2e-3
	d, size := float64(f.space.Size()), floats.Sum(f.Weights)
	result, likelihood := fit{parts: make([]part, len(shares)), shares: shares}, math.Inf(-1)
	for range mostRounds {
		for k := range shares {
			if len(shares) > 1 && !(floats.Sum(shares[k]) >= 3*d+3) {
				return fit{}, false
			}
			result.parts[k] = f.maximize(shares[k])
		}
		before := likelihood
		if likelihood = f.expect(result); likelihood-before < tolerance*size {
			break
		}
	}
	result.bic = float64(len(shares))*(d+1)*(d+2)/2*math.Log(size) - 2*likelihood
	return result, true
}

// expect shares out the points, and returns the log likelihood up to a constant.
func (f *fitter) expect(current fit) (likelihood float64) {
	heights := make([]float64, len(current.parts))
	for i, z := range f.Points {
		for k := range current.parts {
			p := &current.parts[k]
			heights[k] = p.LogHeight - p.Shape.squaredDistance(z, p.Mean, f.scratch)/2
		}
		highest, sum := slices.Max(heights), 0.0
		for k := range heights {
			heights[k] = math.Exp(heights[k] - highest)
			sum += heights[k]
		}
		for k := range heights {
			current.shares[k][i] = f.Weights[i] * heights[k] / sum
		}
		likelihood += f.Weights[i] * (highest + math.Log(sum))
	}
	return likelihood
}

// A split names a part, and says which points leave it.
type split func(fit) (part int, leaves func(z []float64) bool)

func (f *fitter) trySplit(current fit, choose split) (fit, bool) {
	k, leaves := choose(current)
	shares := numeric.Map(current.shares, slices.Clone)
	left := make([]float64, len(f.Points))
	for i, z := range f.Points {
		if leaves(z) {
			left[i], shares[k][i] = shares[k][i], 0
		}
	}
	next, ok := f.refine(append(shares, left))
	return next, ok && next.bic < current.bic
}

// splitAcross cuts where a part looks most like two: along the parameter or
// principal axis with the least kurtosis minus squared skewness, which is 3 for
// a normal distribution and 1 for two points.
func (f *fitter) splitAcross(current fit) (int, func([]float64) bool) {
	best, bestScore, bestAxis := 0, math.Inf(-1), f.space.Vector()
	for k, p := range current.parts {
		for _, axis := range axes(p.covariance) {
			var m0, m2, m3, m4 float64
			for i, z := range f.Points {
				x, w := along(axis, z, p.Mean), current.shares[k][i]
				m0, m2, m3, m4 = m0+w, m2+w*x*x, m3+w*x*x*x, m4+w*x*x*x*x
			}
			if score := m0 * (3 - m4*m0/(m2*m2) + m3*m3*m0/(m2*m2*m2)); score > bestScore {
				best, bestScore, bestAxis = k, score, axis
			}
		}
	}
	return best, func(z []float64) bool { return along(bestAxis, z, current.parts[best].Mean) > 0 }
}

func (f *fitter) splitCoreFromTails(current fit) (int, func([]float64) bool) {
	heaviest := 0
	for k, p := range current.parts {
		if p.Weight > current.parts[heaviest].Weight {
			heaviest = k
		}
	}
	p := current.parts[heaviest]
	return heaviest, func(z []float64) bool { return p.Shape.squaredDistance(z, p.Mean, f.scratch) > float64(len(z)) }
}

func along(axis, z, origin []float64) (sum float64) {
	for j, a := range axis {
		sum += a * (z[j] - origin[j])
	}
	return sum
}
