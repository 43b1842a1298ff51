package screen

import (
	"abcdb/sampler/internal/design"
	"abcdb/sampler/record"
)

// Predictions remember the surrogates' quantiles at a set of points.
type Predictions struct {
	points []design.Point
	// heldOut marks the points that the surrogates were trained on.
	heldOut map[record.ID]bool
	known   map[predictionKey]float64
}

type predictionKey struct {
	version int
	point   record.ID
}

// PredictAt takes points that no surrogate was trained on. Their weights may be
// set later.
func PredictAt(points []design.Point) *Predictions {
	return &Predictions{points: points, known: map[predictionKey]float64{}}
}

func (p *Predictions) quantile(s *Screen, layer int, at design.Point) float64 {
	key := predictionKey{s.Layers[layer].Version, at.ID}
	q, ok := p.known[key]
	if !ok {
		if m := s.models[layer]; p.heldOut[at.ID] {
			q = m.Quantile(m.HeldOut(at.Z, at.Distance), s.score)
		} else {
			q = m.Quantile(m.Predict(at.Z), s.score)
		}
		p.known[key] = q
	}
	return q
}

// H returns a screen's h at one of the points.
func (p *Predictions) H(s *Screen, at design.Point) float64 {
	return s.combine(func(layer int) float64 { return p.quantile(s, layer, at) })
}

// WeightOfH is K(h), or 1 for a nil screen.
func (p *Predictions) WeightOfH(s *Screen, at design.Point) float64 {
	if s == nil {
		return 1
	}
	return s.Tolerance.Weight(p.H(s, at))
}
