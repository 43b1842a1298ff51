package surrogate

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/internal/base/numeric"
)

// A Model is a fitted Gaussian process. It is safe for concurrent use: only
// UnmarshalBinary changes it.
type Model struct {
	inputs   inputMap
	response response
	// signal is the kernel's variance, in standardised targets. The processes
	// measure their variances in units of it.
	signal float64
	noise  noiseProfile
	// One of the two is set. An interface would move Predict's buffer to the heap.
	sparse *sparseProcess
	exact  *exactProcess
}

// A Prediction is a normal distribution for the distance of one simulation,
// noise included. It is on the model's scale: capped if the model is focused,
// and logarithmic with [Options.Log].
type Prediction struct{ Mean, SD float64 }

// stackInputs is the most inputs for which Predict does not allocate.
const stackInputs = 128

// Predict returns the prediction at x, which must have as many values as the
// training points. A sparse model of up to 128 inputs does not allocate.
func (m *Model) Predict(x []float64) Prediction {
	var buffer [stackInputs]float64
	u := m.inputs.appendMapped(buffer[:0], x)
	if m.sparse != nil {
		return m.prediction(m.sparse.predict(u))
	}
	return m.prediction(m.exact.predict(u))
}

// HeldOut returns what the model would predict at x had it not been given this
// training point, with its hyperparameters and inducing points as they are.
func (m *Model) HeldOut(x []float64, distance float64) Prediction {
	return m.prediction(m.heldOut(x, m.response.target(distance)))
}

func (m *Model) heldOut(x []float64, y float64) (mean, variance float64) {
	u := m.inputs.appendMapped(nil, x)
	var fitted float64
	if m.sparse != nil {
		mean, variance = m.sparse.predict(u)
		fitted = m.sparse.fittedVariance(u)
	} else {
		mean, variance = m.exact.predict(u)
		fitted = variance
	}
	// The point's own weight in its fitted value is fitted / noise. No point
	// can weigh more than one that stands alone.
	noise := m.relativeNoise()
	others := max(1-fitted/noise, noise/(1+noise))
	return y - (y-mean)/others, max(variance-fitted, 0) + fitted/others
}

// relativeNoise is the one noise variance by which the process weighs its
// points, in units of the signal.
func (m *Model) relativeNoise() float64 {
	if m.sparse != nil {
		return m.sparse.noise
	}
	return m.exact.noise
}

func (m *Model) prediction(mean, variance float64) Prediction {
	return Prediction{
		Mean: m.response.centre + m.response.scale*mean,
		SD:   m.response.scale * math.Sqrt(m.signal*variance+m.noise.at(mean)),
	}
}

// Quantile returns p.Mean + z p.SD on the scale of distances. Without
// [Options.Log] it can be negative.
func (m *Model) Quantile(p Prediction, z float64) float64 {
	q := p.Mean + z*p.SD
	if m.response.logarithmic() {
		return min(math.Exp(q), math.MaxFloat64)
	}
	return q
}

// Below returns the predicted probability of a distance below epsilon.
func (m *Model) Below(p Prediction, epsilon float64) float64 {
	if m.response.logarithmic() {
		epsilon = math.Log(max(epsilon, 0))
	}
	return distuv.UnitNormal.CDF((epsilon - p.Mean) / p.SD)
}

// Cap returns the distance above which a focused model sees no difference, so
// that it cannot judge a tolerance that high. It is +Inf without a focus.
func (m *Model) Cap() float64 { return m.response.cap }

// Update returns a model that has also seen these points, with the same
// hyperparameters, noise, inducing points and cap. It leaves m as it is. An exact
// model returns [ErrFull] if it has no room for them all.
func (m *Model) Update(ctx context.Context, x [][]float64, distances []float64) (*Model, error) {
	if err := checkPoints(x, distances, m.inputs.size()); err != nil {
		return nil, err
	}
	u, err := m.inputs.mapAll(ctx, x)
	if err != nil {
		return nil, err
	}
	next, y := *m, m.response.targets(distances)
	if m.sparse != nil {
		next.sparse, err = m.sparse.with(ctx, u, y)
	} else {
		next.exact, err = m.exact.with(ctx, u, y)
	}
	if err != nil {
		return nil, err
	}
	return &next, nil
}

func checkPoints(x [][]float64, distances []float64, size int) error {
	if len(x) != len(distances) {
		return fmt.Errorf("surrogate: %d points but %d distances", len(x), len(distances))
	}
	for i, point := range x {
		if len(point) != size {
			return fmt.Errorf("surrogate: point %d has %d values, not %d", i+1, len(point), size)
		}
		if !numeric.AllFinite(point...) {
			return fmt.Errorf("surrogate: point %d is not finite: %v", i+1, point)
		}
		if !numeric.Finite(distances[i]) {
			return fmt.Errorf("surrogate: the distance of point %d is %v", i+1, distances[i])
		}
	}
	return nil
}
