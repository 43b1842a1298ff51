package record_test

import (
	"fmt"

	"abcdb/sampler/record"
)

// A record holds all that decided its proposal, so the decision can be made again.
func Example() {
	chain := record.Stream{ID: 3, Kind: record.KindChain, Rule: record.RulePlain, Tolerance: record.Tolerance{Kernel: record.Triangular, Epsilon: 2}}
	r := record.Blank(chain.ID.At(42))
	r.W, r.Bound, r.Distance = 0.5, 0.8, 0.5

	bound := r.Bound * chain.Tolerance.Weight(r.Distance)
	fmt.Printf("proposal %d of stream %d has the bound %.1f; accepted: %t\n", r.ID.Index(), r.ID.Stream(), bound, r.W < bound)
	// Output: proposal 42 of stream 3 has the bound 0.6; accepted: true
}
