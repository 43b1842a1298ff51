package screen

import (
	"math"

	"abcdb/sampler/internal/prior"
	"abcdb/sampler/internal/step"
	"abcdb/sampler/record"
	"abcdb/surrogate"
)

// A Layer allows the region where one surrogate's quantile is below a threshold.
type Layer struct {
	Version   int     `json:"version"`
	Threshold float64 `json:"threshold"`
}

// A Screen predicts h. MCMC has one layer. SMC keeps one for each version, since
// its weights are only valid if the allowed region never grows.
type Screen struct {
	// Tolerance weights h.
	Tolerance record.Tolerance
	Layers    []Layer
	models    []*surrogate.Model
	score     float64
}

// Version is that of the newest layer.
func (s *Screen) Version() int { return s.Layers[len(s.Layers)-1].Version }

// At returns h.
func (s *Screen) At(z []float64) float64 {
	return s.combine(func(k int) float64 { return s.models[k].Quantile(s.models[k].Predict(z), s.score) })
}

// combine lowers each layer's quantile so that its threshold meets the
// tolerance, and returns the highest.
func (s *Screen) combine(quantile func(layer int) float64) float64 {
	h := math.Inf(-1)
	for k, l := range s.Layers {
		h = max(h, quantile(k)-(l.Threshold-s.Tolerance.Epsilon))
	}
	return h
}

// Step returns Algorithm 1 with this h. A nil screen rejects by the prior only.
func (s *Screen) Step(space *prior.Space, t record.Tolerance) step.Step {
	if s == nil {
		return step.Step{Space: space, K: t}
	}
	return step.Step{Space: space, K: t, Kh: s.Tolerance, H: s}
}
