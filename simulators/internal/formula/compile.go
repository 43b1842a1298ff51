package formula

import "abcdb/internal/base/badinput"

// A Role is what expressions are for. It decides what they may use.
type Role uint8

const (
	// Initial expressions are one for each state, in order. They may draw random
	// values, and a state's name means its initial value.
	Initial Role = iota
	// Differential expressions may use delay.
	Differential
	// Propensity expressions use only the present.
	Propensity
	// Observation expressions may draw random values and use change.
	Observation
	// Noise expressions may draw random values.
	Noise
	// Fixed expressions use only what does not change during a simulation.
	Fixed
	// Trigger expressions may use delay, and their == allows for rounding.
	Trigger
)

func (r Role) observes() bool { return r == Observation || r == Noise }

// A Block computes several expressions at once.
type Block struct {
	code    []instruction
	results []int32
	// UsesTime tells whether any expression depends on the time itself, and
	// UsesChange whether on the previous observation.
	UsesTime, UsesChange bool
	// Draws counts the random draws, and DrawnIn is the key of the last.
	Draws   int
	DrawnIn badinput.Place
	// UsesState tells for each expression whether it names a state.
	UsesState []bool
}

// Compile adds a block to the program. What does not change during a simulation
// is computed once at its start, and a repeated subexpression once in each run.
func (p *Program) Compile(role Role, sources ...Source) (*Block, error) {
	c := p.newCompiler(role, &Block{results: make([]int32, len(sources)), UsesState: make([]bool, len(sources))})
	c.sources, c.progress = sources, make([]progress, len(sources))
	for i := range sources {
		c.compile(i)
	}
	if c.err != nil {
		return nil, c.err
	}
	return c.block, nil
}
