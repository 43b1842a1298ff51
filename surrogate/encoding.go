package surrogate

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"slices"

	"abcdb/internal/base/numeric"
)

const (
	magic         = "abGP"
	formatVersion = 1

	sparseCode = 0
	exactCode  = 1
)

var errCorrupt = errors.New("surrogate: the stored model is corrupt")

type header struct {
	Magic          [4]byte
	Version, Kind  uint16
	Inputs, Points uint32
	Cap, Floor     float64
	Centre, Scale  float64
	Signal, Noise  float64
	Profile        noiseProfile
}

// MarshalBinary encodes the model. Version 1 is, in little-endian order, with
// float64 wherever no type is given:
//
//	"abGP"
//	uint16   version
//	uint16   kind: 0 is sparse, 1 is exact
//	uint32   d, the number of inputs
//	uint32   m, the number of inducing points, or of all points if exact
//	1        cap on distances, or +Inf
//	1        floor on distances before their logarithm, or 0 for no logarithm
//	2        centre and scale, which standardise the result to a target y
//	2        the kernel's variance, and the noise's as a multiple of it
//	1, 9     t, and the noise variance that a prediction adds if its mean y is
//	         0, -t/8, ..., -t: linear in between, and constant beyond
//	d, d×d   c, and W by rows: the kernel has unit lengths in u = W (x - c)
//	m×d      the points, as u
//	m        exact: their targets; sparse: Σ φ y
//	m(m+1)/2 sparse only: the upper triangle of Σ φ φᵀ, by rows
//	uint32   CRC-32 (IEEE) of all the above
//
// The sums are over the training points. φ = L⁻¹ k, where k is the kernel of
// unit variance between a point and the inducing points, and L is the lower
// Cholesky factor of that among the inducing points, plus 1e-8 I.
func (m *Model) MarshalBinary() ([]byte, error) {
	if m.sparse == nil && m.exact == nil {
		return nil, errors.New("surrogate: the model has not been fitted")
	}
	h := header{
		Magic: [4]byte([]byte(magic)), Version: formatVersion, Inputs: uint32(m.inputs.size()),
		Cap: m.response.cap, Floor: m.response.floor, Centre: m.response.centre, Scale: m.response.scale,
		Signal: m.signal, Noise: m.relativeNoise(), Profile: m.noise,
	}
	rows := append([][]float64{m.inputs.centre}, m.inputs.axes...)
	if p := m.sparse; p != nil {
		h.Kind, h.Points = sparseCode, uint32(len(p.basis.points))
		rows = slices.Concat(rows, p.basis.points, p.statistics.rows())
	} else {
		h.Kind, h.Points = exactCode, uint32(len(m.exact.u))
		rows = slices.Concat(rows, m.exact.u, [][]float64{m.exact.y})
	}
	data, err := binary.Append(nil, binary.LittleEndian, h)
	if err != nil {
		return nil, err
	}
	for _, v := range slices.Concat(rows...) {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
	}
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data)), nil
}

// rows returns views of the stored numbers, in the order of the encoding.
func (s statistics) rows() [][]float64 {
	rows, gram := [][]float64{s.moment}, s.gram.RawSymmetric()
	for i := range gram.N {
		rows = append(rows, gram.Data[i*gram.Stride:][i:gram.N])
	}
	return rows
}

// UnmarshalBinary replaces m by an encoded model, which predicts and updates
// bit for bit like the original. Nothing is fitted, but an exact model factors
// its kernel matrix again. After an error m is unchanged.
func (m *Model) UnmarshalBinary(data []byte) error {
	h, values, err := unpack(data)
	if err != nil {
		return err
	}
	take := func(n, size int) [][]float64 {
		rows := slices.Collect(slices.Chunk(values[:n*size], size))
		values = values[n*size:]
		return rows
	}
	inputs, size := int(h.Inputs), int(h.Points)
	decoded := Model{
		inputs:   inputMap{centre: take(1, inputs)[0], axes: take(inputs, inputs)},
		response: response{cap: h.Cap, floor: h.Floor, centre: h.Centre, scale: h.Scale},
		signal:   h.Signal,
		noise:    h.Profile,
	}
	points := take(size, inputs)
	if h.Kind == exactCode {
		decoded.exact, err = (&exactProcess{noise: h.Noise}).with(context.Background(), points, values)
	} else if decoded.sparse, err = newSparseProcess(points, h.Noise); err == nil {
		for _, row := range decoded.sparse.statistics.rows() {
			values = values[copy(row, values):]
		}
		err = decoded.sparse.prepare()
	}
	if err != nil {
		return fmt.Errorf("%w: its matrices cannot be factored", errCorrupt)
	}
	*m = decoded
	return nil
}

// unpack checks an encoding, and splits it into its header and its arrays.
func unpack(data []byte) (h header, values []float64, err error) {
	if !bytes.HasPrefix(data, []byte(magic)) {
		return h, nil, fmt.Errorf("%w: it does not begin with %q", errCorrupt, magic)
	}
	end := len(data) - crc32.Size
	start, err := binary.Decode(data[:end], binary.LittleEndian, &h)
	switch {
	case err != nil:
		return h, nil, fmt.Errorf("%w: it is cut short", errCorrupt)
	case h.Version != formatVersion:
		return h, nil, fmt.Errorf("surrogate: the stored model has format version %d, but this program reads version %d", h.Version, formatVersion)
	case crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]):
		return h, nil, fmt.Errorf("%w: its checksum is wrong", errCorrupt)
	case !h.valid() || end-start != 8*h.arrayValues():
		return h, nil, fmt.Errorf("%w: its header is impossible", errCorrupt)
	}
	values = make([]float64, h.arrayValues())
	if _, err := binary.Decode(data[start:end], binary.LittleEndian, values); err != nil || !numeric.AllFinite(values...) {
		return h, nil, fmt.Errorf("%w: it holds a number that is not finite", errCorrupt)
	}
	return h, values, nil
}

func (h header) valid() bool {
	fits := h.Kind == sparseCode && h.Points <= maxInducing || h.Kind == exactCode && h.Points <= MaxExactPoints
	positive := append([]float64{h.Scale, h.Signal, h.Noise, h.Profile.Depth}, h.Profile.Variances[:]...)
	return fits && h.Points > 0 && h.Inputs > 0 && h.Inputs <= maxInputs &&
		h.Cap > 0 && h.Floor >= 0 && numeric.AllFinite(h.Floor, h.Centre) && numeric.AllFinite(positive...) && slices.Min(positive) > 0
}

func (h header) arrayValues() int {
	d, m := int(h.Inputs), int(h.Points)
	if h.Kind == sparseCode {
		return (d+m)*(d+1) + m*(m+1)/2
	}
	return (d + m) * (d + 1)
}
