package density

import (
	"bytes"
	"encoding/binary"
	"errors"

	"abcdb/surrogate/internal/vector"
)

var errCorrupt = errors.New("the stored network is corrupt")

type header struct {
	Magic                            [4]byte
	Version, Context, Outputs, Units uint32
}

var magic = [4]byte{'a', 'b', 'N', 'N'}

// MarshalBinary encodes the network. Version 1 is, in little-endian order:
//
//	"abNN"
//	uint32   the version, Context, Outputs and Units
//	float32  each matrix of weights by rows, with its padding and masked zeros
func (n *Network) MarshalBinary() ([]byte, error) {
	data, err := binary.Append(nil, binary.LittleEndian, header{magic, 1, uint32(n.Context), uint32(n.Outputs), uint32(n.Units)})
	if err != nil {
		return nil, err
	}
	return binary.Append(data, binary.LittleEndian, n.weights)
}

// UnmarshalBinary reads what MarshalBinary wrote.
func (n *Network) UnmarshalBinary(data []byte) error {
	var h header
	r := bytes.NewReader(data)
	if binary.Read(r, binary.LittleEndian, &h) != nil || h.Magic != magic || h.Version != 1 {
		return errCorrupt
	}
	s := Shape{int(h.Context), int(h.Outputs), int(h.Units)}
	if s.Outputs == 0 || s.Units == 0 || s.Units%vector.TileColumns != 0 || s.Width()+s.Units > r.Len()/s.Units {
		return errCorrupt
	}
	if _, weights := s.layers(); 4*weights != r.Len() {
		return errCorrupt
	}
	*n = *blank(s)
	return binary.Read(r, binary.LittleEndian, n.weights)
}
