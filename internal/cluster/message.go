package cluster

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"abcdb/internal/base/numeric"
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

// A trustLevel says how far a worker's results are believed.
type trustLevel uint8

const (
	unverified trustLevel = iota
	verified              // it has given a coordinator's result for a seed
	trusted               // its user waives both that check and the repeating of failures
)

// An origin is the worker behind a result.
type origin struct {
	Name  string
	Trust trustLevel `json:"Standing"`
}

// An answer is a result with its origin.
type answer struct {
	sampler.Result
	from origin
}

// failed includes what the sampler will refuse as invalid.
func (a answer) failed() bool {
	return a.Status != sampler.StatusOK || !numeric.AllFinite(a.Output...) ||
		a.HasDistance && math.IsNaN(a.Distance) || a.HasLogLikelihood && math.IsNaN(a.LogLikelihood)
}

// A resultHeader is followed by the output, the worker's name and the message.
type resultHeader struct {
	Status                           sampler.Status
	Trust                            trustLevel
	HasDistance, HasLogLikelihood    bool
	Distance, LogLikelihood, Replica float64
	Elapsed                          time.Duration
	Values                           uint64
	NameBytes                        uint16
	// Oversize is the size of a result that did not fit. Nothing follows then.
	Oversize int64
}

var resultHeaderSize = binary.Size(resultHeader{})

// encodeResult writes a, or only its size if that exceeds limit.
func encodeResult(a answer, limit int64) []byte {
	header := resultHeader{
		Status: a.Status, Trust: a.from.Trust, HasDistance: a.HasDistance, HasLogLikelihood: a.HasLogLikelihood,
		Distance: a.Distance, LogLikelihood: a.LogLikelihood, Replica: a.Replica,
		Elapsed: a.Elapsed, Values: uint64(len(a.Output)), NameBytes: uint16(len(a.from.Name)),
	}
	text := a.from.Name + a.Message
	if size := int64(resultHeaderSize + 8*len(a.Output) + len(text)); size > limit {
		header.Oversize, a.Output, text = size, nil, ""
	}
	data, _ := binary.Append(nil, order, header) // fails only for types of no fixed size
	return append(appendFloats(data, a.Output), text...)
}

func decodeResult(data []byte) (answer, error) {
	var header resultHeader
	n, err := binary.Decode(data, order, &header)
	if err != nil || header.Status > sampler.StatusInvalid {
		return answer{}, errMalformed
	}
	if header.Oversize > 0 {
		return answer{}, &oversizeError{header.Values, header.Oversize}
	}
	body := data[n:]
	if header.Values > uint64(len(body)/8) || len(body[8*header.Values:]) < int(header.NameBytes) {
		return answer{}, errMalformed
	}
	text := string(body[8*header.Values:])
	return answer{
		sampler.Result{
			Status: header.Status, Output: readFloats(body[:8*header.Values]), Message: text[header.NameBytes:], Elapsed: header.Elapsed,
			Distance: header.Distance, HasDistance: header.HasDistance,
			LogLikelihood: header.LogLikelihood, HasLogLikelihood: header.HasLogLikelihood, Replica: header.Replica,
		},
		origin{text[:header.NameBytes], header.Trust},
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
	data, _ = binary.Append(data, order, values) // fails only for types of no fixed size
	return data
}

func readFloats(data []byte) []float64 {
	if len(data) == 0 {
		return nil
	}
	values := make([]float64, len(data)/8)
	_, _ = binary.Decode(data, order, values) // it has enough
	return values
}

// excerpt is the end of a failure's message, where programs put the cause.
func excerpt(failure answer) string {
	const most = 200
	text := []rune(strings.Join(strings.Fields(failure.Message), " "))
	switch {
	case len(text) > most:
		return "..." + string(text[len(text)-most:])
	case len(text) == 0 && failure.Status == sampler.StatusOK:
		return "a value that is not finite"
	case len(text) == 0:
		return failure.Status.String()
	}
	return string(text)
}
