package proposal

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/weights"
)

// A Mixture describes a cloud of points on the sampling scale by a few normal
// components.
type Mixture struct {
	Components []component `json:"components"`
	// Within is the average covariance within a component: the shape of a good
	// local step, however far apart the modes lie.
	Within Cholesky `json:"within"`
	// transport, if there is one, takes a point to the scale of the components.
	transport transport
}

type component struct {
	Weight float64   `json:"weight"`
	Mean   []float64 `json:"mean"`
	Shape  Cholesky  `json:"shape"`
	// LogHeight is log(Weight / det Shape).
	LogHeight float64 `json:"log_height"`
}

func newComponent(weight float64, mean []float64, covariance *mat.SymDense) component {
	shape := factorizeFirmly(covariance)
	return component{weight, mean, shape, math.Log(weight) - shape.logDeterminant()}
}

// Normal returns a mixture of one component.
func Normal(mean []float64, covariance *mat.SymDense) *Mixture {
	c := newComponent(1, mean, covariance)
	return &Mixture{Components: []component{c}, Within: c.Shape}
}

// Widened returns the mixture with each component spread over that many times
// the volume.
func (m *Mixture) Widened(volume float64) *Mixture {
	return m.scaled(math.Pow(volume, 1/float64(len(m.Within))), math.Log(volume))
}

func (m *Mixture) scaled(factor, logVolume float64) *Mixture {
	wide := &Mixture{Within: m.Within}
	for _, c := range m.Components {
		shape := numeric.Map(c.Shape, func(row []float64) []float64 { return floats.ScaleTo(make([]float64, len(row)), factor, row) })
		wide.Components = append(wide.Components, component{c.Weight, c.Mean, shape, c.LogHeight - logVolume})
	}
	return wide
}

// With returns a mixture that gives a share of its weight to another's components.
// If one of the two is nil, it returns the other.
func (m *Mixture) With(other *Mixture, share float64) *Mixture {
	if m == nil || other == nil {
		return cmp.Or(m, other)
	}
	both := &Mixture{Within: m.Within}
	add := func(from *Mixture, share float64) {
		for _, c := range from.Components {
			both.Components = append(both.Components, component{share * c.Weight, c.Mean, c.Shape, c.LogHeight + math.Log(share)})
		}
	}
	add(m, 1-share)
	add(other, share)
	return both
}

// Shifted returns the mixture moved by a multiple of a vector.
func (m *Mixture) Shifted(times float64, by []float64) *Mixture {
	moved := &Mixture{Within: m.Within}
	for _, c := range m.Components {
		c.Mean = floats.AddScaledTo(make([]float64, len(by)), c.Mean, times, by)
		moved.Components = append(moved.Components, c)
	}
	return moved
}

// Scaled returns the mixture with each component's standard deviations multiplied.
func (m *Mixture) Scaled(factor float64) *Mixture {
	return m.scaled(factor, float64(len(m.Within))*math.Log(factor))
}

// LogDensity overwrites scratch.
func (m *Mixture) LogDensity(z, scratch []float64) float64 {
	sum := math.Inf(-1)
	for _, c := range m.Components {
		sum = weights.LogAdd(sum, c.LogHeight-c.Shape.squaredDistance(z, c.Mean, scratch)/2)
	}
	return sum - float64(len(z))/2*math.Log(2*math.Pi)
}

// Shares writes to shares how likely z is to come from each component, and returns them.
// It overwrites scratch.
func (m *Mixture) Shares(z, shares, scratch []float64) []float64 {
	shares = shares[:0]
	for _, c := range m.Components {
		shares = append(shares, c.LogHeight-c.Shape.squaredDistance(z, c.Mean, scratch)/2)
	}
	logSum := floats.LogSumExp(shares)
	for k, logHeight := range shares {
		shares[k] = math.Exp(logHeight - logSum)
	}
	return shares
}

// Reweighted fits the components' weights to a cloud, and leaves them a share of their
// old ones. It drops those that end with next to none.
func (m *Mixture) Reweighted(c Cloud, keep float64) *Mixture {
	const rounds, nothing = 10, 1e-6
	scratch, total := make([]float64, len(m.Within)), floats.Sum(c.Weights)
	shares := numeric.Map(c.Points, func(z []float64) []float64 { return m.Shares(z, nil, scratch) })
	factors := slices.Repeat([]float64{1}, len(m.Components)) // each new weight over its old one
	for range rounds {
		next := make([]float64, len(factors))
		for i, own := range shares {
			floats.AddScaled(next, c.Weights[i]/total/floats.Dot(own, factors), own)
		}
		for k, old := range m.Components {
			factors[k] *= next[k] / old.Weight
		}
	}
	fitted, sum := &Mixture{Within: m.Within}, 0.0
	for k, old := range m.Components {
		if factors[k] = keep + (1-keep)*factors[k]; factors[k]*old.Weight > nothing {
			sum += factors[k] * old.Weight
		}
	}
	for k, old := range m.Components {
		if weight := factors[k] * old.Weight; weight > nothing {
			fitted.Components = append(fitted.Components, component{weight / sum, old.Mean, old.Shape, old.LogHeight + math.Log(factors[k]/sum)})
		}
	}
	return fitted
}
