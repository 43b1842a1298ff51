package exec

import (
	"testing"

	"abcdb/sampler/record"
)

// Stored runs resume from these numbers.
func TestAddressesAreStable(t *testing.T) {
	r := Seed{Root: 7}.Of(record.Stream{Phase: record.PhaseSample, Kind: record.KindChain, Chain: 2}).Random().Begin(record.StreamID(1).At(3))
	if r.W != 0.8453245341747727 || r.Seed != 341324094 {
		t.Errorf("w = %v, seed = %d", r.W, r.Seed)
	}
}
