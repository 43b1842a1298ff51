package exec

import (
	"hash/fnv"
	"math"
	"math/rand/v2"

	"abcdb/internal/base/numeric"
	"abcdb/sampler/record"
)

// A Seed is the root of a run's randomness.
type Seed struct {
	Root int64
	// Salt sets the streams of a pilot apart from a donor's with the same root.
	Salt int
}

// Of returns the address of a stream's records.
func (s Seed) Of(stream record.Stream) Address {
	return s.For(stream.Phase, string(stream.Kind), stream.Chain) + Address(s.Salt)
}

// For returns the address of draws that are not records. Purpose is any word.
func (s Seed) For(phase record.Phase, purpose string, number int) Address {
	h := fnv.New64a()
	h.Write([]byte(string(phase) + "/" + purpose))
	return Address(numeric.SplitMix(numeric.SplitMix(numeric.SplitMix(uint64(s.Root))^h.Sum64()) ^ uint64(number)))
}

// An Address names a family of random streams, one for each index. Stored runs
// resume from it, so what it yields must never change.
type Address uint64

// A Random gives the stream of one index at a time.
type Random struct {
	*rand.Rand
	source  *rand.PCG
	address Address
}

// Random starts at index 0, which no record has.
func (a Address) Random() *Random {
	source := new(rand.PCG)
	r := &Random{Rand: rand.New(source), source: source, address: a}
	r.Move(0)
	return r
}

// Move goes to the start of an index's stream.
func (r *Random) Move(index int64) {
	low := numeric.SplitMix(uint64(r.address) ^ numeric.SplitMix(uint64(index)))
	r.source.Seed(numeric.SplitMix(low^uint64(index)), low)
}

// Begin goes to a proposal's stream, and starts its record with the uniform draw
// and the simulator's seed.
func (r *Random) Begin(id record.ID) record.Record {
	r.Move(id.Index())
	begun := record.Blank(id)
	begun.W = r.Float64()
	begun.Seed = 1 + r.Int32N(math.MaxInt32)
	return begun
}
