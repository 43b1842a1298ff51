package likelihood

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"abcdb/surrogate/internal/density"
)

var errCorrupt = errors.New("the stored likelihood is corrupt")

// stored is version 1 of the encoding. Observed and Used are little-endian float32, and
// each network is in the encoding of its own package; JSON has them in base 64.
type stored struct {
	Version    int         `json:"version"`
	Layout     layout      `json:"layout"`
	Region     Region      `json:"region"`
	Slopes     [][]float64 `json:"slopes"`
	Observed   []byte      `json:"observed"`
	Used       []byte      `json:"used"`
	Networks   [][]byte    `json:"networks"`
	Success    [][]byte    `json:"success,omitempty"`
	HeldOut    []heldOut   `json:"held_out,omitempty"`
	Impossible bool        `json:"impossible,omitempty"`
}

// MarshalBinary encodes the likelihood as JSON, from which it gives the same bits.
func (l *Likelihood) MarshalBinary() ([]byte, error) {
	s := stored{Version: 1, Layout: l.layout, Region: l.region, Slopes: l.model.slopes, HeldOut: l.heldOut, Impossible: l.impossible}
	var errs [4]error
	s.Observed, errs[0] = binary.Append(nil, binary.LittleEndian, l.observed)
	s.Used, errs[1] = binary.Append(nil, binary.LittleEndian, l.used)
	s.Networks, errs[2] = encodeAll(l.model.networks)
	s.Success, errs[3] = encodeAll(l.success)
	if err := errors.Join(errs[:]...); err != nil {
		return nil, err
	}
	return json.Marshal(s)
}

// UnmarshalBinary reads what MarshalBinary wrote.
func (l *Likelihood) UnmarshalBinary(data []byte) error {
	var s stored
	if err := json.Unmarshal(data, &s); err != nil {
		return fmt.Errorf("%w: %w", errCorrupt, err)
	}
	l.layout = s.Layout
	l.region = s.Region
	l.model.slopes = s.Slopes
	l.heldOut = s.HeldOut
	l.impossible = s.Impossible
	l.observed, l.used = make([]float32, len(s.Observed)/4), make([]float32, len(s.Observed)/4)
	var errs [4]error
	_, errs[0] = binary.Decode(s.Observed, binary.LittleEndian, l.observed)
	_, errs[1] = binary.Decode(s.Used, binary.LittleEndian, l.used)
	l.model.networks, errs[2] = decodeAll(s.Networks)
	l.success, errs[3] = decodeAll(s.Success)
	if errors.Join(errs[:]...) != nil || s.Version != 1 || !l.consistent() {
		return errCorrupt
	}
	return nil
}

func (l *Likelihood) consistent() bool {
	d := len(l.region.Centre)
	if d == 0 || len(l.model.networks) == 0 || len(l.region.Whitening) != d {
		return false
	}
	shape := l.model.networks[0].Shape
	return shape.Context >= d && len(l.observed) > 0 && len(l.observed)%shape.Width() == 0 && len(l.model.slopes) == shape.Outputs &&
		!slices.ContainsFunc(l.model.slopes, func(row []float64) bool { return len(row) != d }) &&
		!slices.ContainsFunc(l.region.Whitening, func(row []float64) bool { return len(row) > d }) &&
		(l.success == nil || l.success[0].Context == d && l.success[0].Outputs == 1)
}

func encodeAll(networks density.Ensemble) (encoded [][]byte, err error) {
	for _, n := range networks {
		data, err := n.MarshalBinary()
		if err != nil {
			return nil, err
		}
		encoded = append(encoded, data)
	}
	return encoded, nil
}

func decodeAll(encoded [][]byte) (networks density.Ensemble, err error) {
	for _, data := range encoded {
		n := new(density.Network)
		if err := n.UnmarshalBinary(data); err != nil {
			return nil, err
		}
		if networks = append(networks, n); n.Shape != networks[0].Shape {
			return nil, errCorrupt
		}
	}
	return networks, nil
}
