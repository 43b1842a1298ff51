package surrogate

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"abcdb/internal/base/numeric"
)

// Kind chooses between the two Gaussian processes.
type Kind string

const (
	// Sparse summarises any number of points by at most 256 inducing points.
	Sparse Kind = "sparse"
	// Exact keeps every point, up to [MaxExactPoints].
	Exact Kind = "exact"
)

// Options says what to fit. The zero value is a plain sparse process.
type Options struct {
	// Kind is Sparse if empty.
	Kind Kind
	// Log models the logarithm of the distance. Distances are first raised to
	// a floor: a tenth of the focus or, without one, a tenth of the 5% quantile
	// of the positive distances.
	Log bool
	// Focus is the tolerance near which predictions must be good; if too few
	// distances are within it, it widens to the nearest ones. Distances are
	// capped above it, and the prior mean is that cap. The inputs are rotated
	// and scaled by the covariance of the points within it, and the noise may
	// grow with the depth below the cap. Zero gives a plain process on
	// standardised inputs.
	Focus float64
	// Coarse keeps a sparse process to its first inducing points. Without noise
	// more always fit better, and take ten times as long.
	Coarse bool
}

// Fit trains a model on points x and the distances simulated there, all finite.
func Fit(ctx context.Context, x [][]float64, distances []float64, o Options) (*Model, error) {
	if err := checkFit(x, distances, o); err != nil {
		return nil, err
	}
	r, frames, err := choices(x, distances, o)
	if err != nil {
		return nil, err
	}
	inputs, best, err := tune(ctx, newTuningSet(x, distances, r), frames, o.Coarse)
	if err != nil {
		return nil, err
	}
	m := &Model{inputs: inputs.divided(best.lengths), response: r, signal: best.signal, noise: flatNoise(best.signal * best.noise)}
	if m.sparse, err = newSparseProcess(divided(best.inducing, best.lengths), best.noise); err != nil {
		return nil, err
	}
	if m, err = m.Update(ctx, x, distances); err != nil {
		return nil, err
	}
	if o.Focus > 0 {
		if m.noise, err = heldOutNoise(ctx, m, x, distances); err != nil {
			return nil, err
		}
	}
	if o.Kind == Exact {
		m.sparse, m.exact = nil, &exactProcess{noise: best.noise}
		return m.Update(ctx, x, distances)
	}
	return m, nil
}

// manyInputs is the number from which a rotation can cost more than it gives:
// it follows chance correlations, and mixes in inputs that the distance ignores.
const manyInputs = 5

// choices returns the targets to model, and the coordinates worth trying.
func choices(x [][]float64, distances []float64, o Options) (response, []coordinates, error) {
	standard := standardInputs(x)
	if o.Focus == 0 {
		return plainResponse(distances, o.Log), []coordinates{{inputs: standard}}, nil
	}
	size := standard.size()
	focus := widenFocus(o.Focus, distances, size)
	near := numeric.Pick(x, indicesWithin(distances, focus))
	rotated, err := standard.around(near, true)
	frames := []coordinates{{inputs: rotated, angles: size * (size - 1) / 2}}
	if err == nil && size >= manyInputs {
		var upright inputMap
		upright, err = standard.around(near, false)
		frames = append(frames, coordinates{inputs: upright})
	}
	return focusedResponse(distances, focus, o.Log), frames, err
}

func checkFit(x [][]float64, distances []float64, o Options) error {
	switch {
	case o.Kind != "" && o.Kind != Sparse && o.Kind != Exact:
		return fmt.Errorf("surrogate: unknown kind %q; use %q or %q", o.Kind, Sparse, Exact)
	case o.Focus < 0 || !numeric.Finite(o.Focus):
		return fmt.Errorf("surrogate: the focus is %v; it must be a finite tolerance, or 0 for none", o.Focus)
	case len(x) == 0:
		return errors.New("surrogate: there are no training points")
	case len(x[0]) == 0 || len(x[0]) > maxInputs:
		return fmt.Errorf("surrogate: the points have %d values; they must have 1 to %d", len(x[0]), maxInputs)
	case o.Kind == Exact && len(x) > MaxExactPoints:
		return fullError(len(x))
	}
	return checkPoints(x, distances, len(x[0]))
}

func indicesWithin(distances []float64, limit float64) []int {
	var indices []int
	for i, d := range distances {
		if d <= limit {
			indices = append(indices, i)
		}
	}
	return indices
}

// heldOutNoise measures the profile on the held-out residuals of m's training
// points. It never falls with depth, which errs towards keeping the posterior.
func heldOutNoise(ctx context.Context, m *Model, x [][]float64, distances []float64) (noiseProfile, error) {
	y, means := m.response.targets(distances), make([]float64, len(x))
	for i, point := range x {
		if err := ctx.Err(); err != nil {
			return noiseProfile{}, err
		}
		means[i], _ = m.heldOut(point, y[i])
	}
	p := noiseProfile{Depth: max(-slices.Min(means), 1e-9)}
	var squares, counts [noiseSteps + 1]float64
	for i, mean := range means {
		step, share := p.locate(mean)
		for j, weight := range [2]float64{1 - share, share} {
			squares[step+j] += weight * (y[i] - mean) * (y[i] - mean)
			counts[step+j] += weight
		}
	}
	above, least := m.signal*m.relativeNoise(), 0.0
	for i := range p.Variances {
		p.Variances[i] = max((squares[i]+borrowedPoints*above)/(counts[i]+borrowedPoints), least)
		above, least = p.Variances[i], p.Variances[i]
	}
	return p, nil
}
