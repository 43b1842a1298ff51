package cluster

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"time"

	"abcdb/sampler"
)

// Messages are binary, since JSON cannot keep every float64 and makes outputs
// three times as large.
var order = binary.LittleEndian

var errMalformed = errors.New("the message is malformed")

// encodeJob writes the seed and then the parameters.
func encodeJob(theta []float64, seed int32) []byte {
	return appendFloats(order.AppendUint32(make([]byte, 0, 4+8*len(theta)), uint32(seed)), theta)
}

func decodeJob(data []byte) (theta []float64, seed int32, err error) {
	if len(data)%8 != 4 {
		return nil, 0, errMalformed
	}
	return readFloats(data[4:]), int32(order.Uint32(data)), nil
}

// A resultHeader is followed by the output and then the message.
type resultHeader struct {
	Status                 sampler.Status
	HasDistance            bool
	Distance               float64
	HasLogLikelihood       bool
	LogLikelihood, Replica float64
	Elapsed                time.Duration
	Values                 uint64
	// Oversize is the size of a result that did not fit. Nothing follows then.
	Oversize int64
}

var resultHeaderSize = binary.Size(resultHeader{})

// encodeResult writes r, or only its size if that exceeds limit.
func encodeResult(r sampler.Result, limit int64) []byte {
	header := resultHeader{
		Status: r.Status, HasDistance: r.HasDistance, Distance: r.Distance,
		HasLogLikelihood: r.HasLogLikelihood, LogLikelihood: r.LogLikelihood, Replica: r.Replica,
		Elapsed: r.Elapsed, Values: uint64(len(r.Output)),
	}
	if size := int64(resultHeaderSize + 8*len(r.Output) + len(r.Message)); size > limit {
		header.Oversize, r.Output, r.Message = size, nil, ""
	}
	data, _ := binary.Append(nil, order, header) // fails only for types of no fixed size
	return append(appendFloats(data, r.Output), r.Message...)
}

func decodeResult(data []byte) (sampler.Result, error) {
	var header resultHeader
	n, err := binary.Decode(data, order, &header)
	if err != nil || header.Status > sampler.StatusInvalid {
		return sampler.Result{}, errMalformed
	}
	if header.Oversize > 0 {
		return sampler.Result{}, &oversizeError{header.Values, header.Oversize}
	}
	body := data[n:]
	if header.Values > uint64(len(body)/8) {
		return sampler.Result{}, errMalformed
	}
	return sampler.Result{
		Status:           header.Status,
		Output:           readFloats(body[:8*header.Values]),
		Distance:         header.Distance,
		HasDistance:      header.HasDistance,
		HasLogLikelihood: header.HasLogLikelihood,
		LogLikelihood:    header.LogLikelihood,
		Replica:          header.Replica,
		Message:          string(body[8*header.Values:]),
		Elapsed:          header.Elapsed,
	}, nil
}

// An oversizeError stops the run: to count such a simulation as failed would
// change the posterior.
type oversizeError struct {
	values uint64
	bytes  int64
}

func (e *oversizeError) Error() string {
	return fmt.Sprintf("an output of %d values is too large for a NATS message: raise max_payload in the server's "+
		"configuration to at least %d bytes, restart the server and resume; or have the simulator return fewer values", e.values, e.bytes)
}

func appendFloats(data []byte, values []float64) []byte {
	for _, v := range values {
		data = order.AppendUint64(data, math.Float64bits(v))
	}
	return data
}

func readFloats(data []byte) []float64 {
	if len(data) == 0 {
		return nil
	}
	values := make([]float64, len(data)/8)
	for i := range values {
		values[i] = math.Float64frombits(order.Uint64(data[8*i:]))
	}
	return values
}
