package proposal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/internal/prior"
)

// A transport is an invertible map that straightens a posterior's funnels and bends, which
// a mixture could follow only with more components than its draws can fit.
type transport []coupling

// A coupling leaves one parameter, its driver, as it is. It standardises each of the others
// given those before it, by a regression that changes smoothly with the driver.
type coupling struct {
	driver int
	mean   []float64
	// shape whitens a point in which the driver has changed places with the first parameter.
	shape Cholesky
	// For each whitened value, slopes has a curve for a constant and for each earlier one
	// but the driver's.
	slopes    [][]curve
	logScales []curve
}

// A curve is a function of the driver, as its coefficients in a basis.
type curve [4]float64

// basisAt grows no faster than a line, so that it is safe beyond the points.
func basisAt(u float64) curve {
	root := math.Hypot(1, u)
	return curve{1, u, 2.4 * (root - 1.35), 8 * (u/root - 0.565*u)}
}

func (c *curve) at(basis *curve) float64 {
	return c[0]*basis[0] + c[1]*basis[1] + c[2]*basis[2] + c[3]*basis[3]
}

func (c *coupling) swap(z []float64) { z[0], z[c.driver] = z[c.driver], z[0] }

func (c *coupling) whiten(z []float64) []float64 {
	x := slices.Clone(z)
	c.swap(x)
	c.shape.squaredDistance(x, c.mean, x)
	return x
}

// apply maps z in place, forwards or back, and returns the log Jacobian of the way forwards.
func (c *coupling) apply(z []float64, back bool) (logJacobian float64) {
	from := c.whiten(z)
	to, basis := slices.Clone(from), basisAt(from[0])
	plain := from
	if back {
		plain = to
	}
	for i := 1; i < len(z); i++ {
		shift, logScale := c.slopes[i][0].at(&basis), min(max(c.logScales[i].at(&basis), -20), 20)
		for k := 1; k < i; k++ {
			shift += c.slopes[i][k].at(&basis) * plain[k]
		}
		if logJacobian -= logScale; back {
			to[i] = shift + from[i]*math.Exp(logScale)
		} else {
			to[i] = (from[i] - shift) * math.Exp(-logScale)
		}
	}
	copy(z, c.mean)
	c.shape.AddTo(z, 1, to)
	c.swap(z)
	return logJacobian
}

// to returns z itself if there is no coupling.
func (t transport) to(z []float64) (mapped []float64, logJacobian float64) {
	if t == nil {
		return z, 0
	}
	mapped = slices.Clone(z)
	for i := range t {
		logJacobian += t[i].apply(mapped, false)
	}
	return mapped, logJacobian
}

// undo works in place.
func (t transport) undo(z []float64) {
	for i := len(t) - 1; i >= 0; i-- {
		t[i].apply(z, true)
	}
}

// FitStraightened is [FitAll] after a transport, for points that are worth size independent
// ones. It is nil if nothing needs straightening. The mixture serves only a [Defensive].
func FitStraightened(points [][]float64, size float64, s *prior.Space) *Mixture {
	const mostCouplings, leastGain, mostParameters = 3, 0.05, 60
	var t transport
	for len(t) < mostCouplings && 1 < s.Size() && s.Size() <= mostParameters {
		c, chance := fitCoupling(points, size, strongestDriver(points))
		gain := 0.0
		mapped := numeric.Map(points, func(z []float64) []float64 {
			y, logJacobian := transport{c}.to(z)
			gain += logJacobian / float64(len(points))
			return y
		})
		gain += logVolume(points) - logVolume(mapped)
		if !(gain > leastGain+chance) {
			break
		}
		t, points = append(t, c), mapped
	}
	if t == nil {
		return nil
	}
	m := fitSized(Cloud{points, slices.Repeat([]float64{1}, len(points))}, size, s)
	m.transport = t
	return m
}

func covarianceOf(points [][]float64) *mat.SymDense {
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(len(points), len(points[0]), slices.Concat(points...)), nil)
	return &covariance
}

func logVolume(points [][]float64) float64 {
	return factorizeFirmly(covarianceOf(points)).logDeterminant()
}

// strongestDriver returns the parameter with which the others' spreads change most, and
// their means most unlike a line.
func strongestDriver(points [][]float64) (driver int) {
	d, n, shape := len(points[0]), float64(len(points)), factorizeFirmly(covarianceOf(points))
	mean := numeric.Generate(d, func(j int) float64 { return stat.Mean(numeric.Column(points, j), nil) })
	white := numeric.Map(points, func(z []float64) []float64 {
		e := make([]float64, d)
		shape.squaredDistance(z, mean, e)
		return e
	})
	columns := numeric.Generate(d, func(k int) []float64 { return numeric.Column(white, k) })
	strongest := 0.0
	for j := range d {
		u := numeric.Column(points, j)
		floats.AddConst(-mean[j], u)
		floats.Scale(1/stat.StdDev(u, nil), u)
		strength := 0.0
		for _, e := range columns {
			var spreads, bends float64
			slope := stat.Covariance(e, u, nil)
			for i, x := range u {
				rest := e[i] - slope*x
				spreads, bends = spreads+x*rest*rest/n, bends+x*x*rest/n
			}
			strength += spreads*spreads + bends*bends
		}
		if strength > strongest {
			driver, strongest = j, strength
		}
	}
	return driver
}

// fitCoupling also returns the gain in log density that chance alone would give it.
func fitCoupling(points [][]float64, size float64, driver int) (c coupling, chance float64) {
	d := len(points[0])
	c = coupling{driver: driver, slopes: make([][]curve, d), logScales: make([]curve, d)}
	swapped := numeric.Map(points, slices.Clone)
	for _, z := range swapped {
		c.swap(z)
	}
	c.shape = factorizeFirmly(covarianceOf(swapped))
	c.mean = numeric.Generate(d, func(j int) float64 { return stat.Mean(numeric.Column(swapped, j), nil) })
	white, terms := numeric.Map(points, c.whiten), len(curve{})
	design := mat.NewDense(len(points), terms*d, nil)
	for row, x := range white {
		for term, b := range basisAt(x[0]) {
			design.Set(row, term, b)
			for k := 1; k < d; k++ {
				design.Set(row, k*terms+term, b*x[k])
			}
		}
	}
	for i := 1; i < d; i++ {
		var slopes []float64
		slopes, c.logScales[i] = regressWithScale(design.Slice(0, len(points), 0, terms*i).(*mat.Dense), numeric.Column(white, i), size)
		for k := range i {
			c.slopes[i] = append(c.slopes[i], curve(slopes[k*terms:]))
		}
	}
	return c, float64((terms-1)*d*(d+1)/2) / (4 * (size + ridge))
}

// ridge is the precision of the belief that a coefficient is zero.
const ridge = 60

// regressWithScale fits values by all columns of a design, and the logarithm of their scale
// by its first ones. The noise is Student's t, so that stray points do not rule the fit.
func regressWithScale(design *mat.Dense, values []float64, size float64) (slopes []float64, logScale curve) {
	const rounds, degrees = 6, 8
	n, _ := design.Dims()
	bases := design.Slice(0, n, 0, len(logScale)).(*mat.Dense)
	even := slices.Repeat([]float64{size / float64(n)}, n)
	precisions, excess := slices.Clone(even), make([]float64, n)
	for round := range rounds {
		if round%2 == 0 {
			slopes = regress(design, values, precisions, ridge)
		}
		for i, x := range values {
			scale := math.Exp(logScale.at((*curve)(bases.RawRowView(i))))
			e := (x - floats.Dot(slopes, design.RawRowView(i))) / scale
			weight := (degrees + 1) / (degrees + e*e)
			precisions[i], excess[i] = even[i]*weight/scale/scale, 0.65*(weight*e*e-1)
		}
		floats.Add(logScale[:], regress(bases, excess, even, ridge))
	}
	return slopes, logScale
}

// regress is weighted least squares with a ridge. If it fails, the fit is zero.
func regress(design *mat.Dense, values, weights []float64, ridge float64) []float64 {
	_, n := design.Dims()
	products, targets := mat.NewSymDense(n, nil), make([]float64, n)
	sums := products.RawSymmetric().Data
	for i, weight := range weights {
		row := design.RawRowView(i)
		for j, x := range row {
			targets[j] += weight * x * values[i]
			floats.AddScaled(sums[j*n+j:(j+1)*n], weight*x, row[j:])
		}
	}
	for j := range n {
		sums[j*n+j] += ridge
	}
	var factor mat.Cholesky
	fit := mat.NewVecDense(n, nil)
	if !factor.Factorize(products) || factor.SolveVecTo(fit, mat.NewVecDense(n, targets)) != nil {
		fit.Zero()
	}
	return fit.RawVector().Data
}
