package screen

import (
	"fmt"

	"abcdb/sampler/internal/runlog"
	"abcdb/surrogate"
)

// versions are a run's surrogates, read from the store when first needed.
type versions struct {
	Options
	log    *runlog.Log
	models map[int]*surrogate.Model
}

// Model returns a stored version.
func (v *versions) Model(version int) (*surrogate.Model, error) {
	if m, ok := v.models[version]; ok {
		return m, nil
	}
	encoded, err := v.log.Surrogate(version)
	if err != nil {
		return nil, err
	}
	m := new(surrogate.Model)
	if err := m.UnmarshalBinary(encoded); err != nil {
		return nil, fmt.Errorf("version %d of the surrogate: %w", version, err)
	}
	v.models[version] = m
	return m, nil
}

// ScreenOf returns h for a distance with this epsilon, or nil if there are no layers.
func (v *versions) ScreenOf(layers []Layer, epsilon float64) (*Screen, error) {
	if len(layers) == 0 {
		return nil, nil
	}
	s := &Screen{Tolerance: v.toleranceOfH(epsilon), Layers: layers, score: v.Score()}
	for _, l := range layers {
		m, err := v.Model(l.Version)
		if err != nil {
			return nil, err
		}
		s.models = append(s.models, m)
	}
	return s, nil
}
