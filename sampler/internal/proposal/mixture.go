package proposal

import (
	"math"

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
func (m *Mixture) With(other *Mixture, share float64) *Mixture {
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
