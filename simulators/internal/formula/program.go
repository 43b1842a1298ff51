package formula

import (
	"math"
	"slices"

	"abcdb/internal/base/numeric"
)

// Time is the name of the time in expressions.
const Time = "t"

const timeRegister = 0

// A Program holds what the expressions of one model share. Its registers are
// the time, the states, the states at the previous observation, the parameters,
// and then numbers and results.
type Program struct {
	states     []string
	parameters int
	names      map[string]int32
	// known lists the names in a fixed order, for suggestions.
	known []string
	// named tells the registers that some expression has named.
	named map[int32]bool

	// registers holds the initial values.
	registers []float64
	// fixed tells the registers that do not change during a simulation, and
	// setup computes them.
	fixed   []bool
	setup   []instruction
	numbers map[uint64]int32
	shared  map[instruction]int32

	// start is the register of the time at which the simulation starts.
	start int32
	rules map[string]*Rule
	pasts map[int32]*Rule
	held  map[int32]bool
	// operations counts the nodes that have been compiled.
	operations int

	lags       []lag
	switches   []int32
	covariates []covariate
}

// A lag is a state and the register of its delay.
type lag struct{ state, delay int32 }

// NewProgram starts a program. A name hides any earlier one that is the same.
func NewProgram(states, parameters []string) *Program {
	p := &Program{
		states: states, parameters: len(parameters),
		names: map[string]int32{}, named: map[int32]bool{}, numbers: map[uint64]int32{}, shared: map[instruction]int32{},
		rules: map[string]*Rule{}, pasts: map[int32]*Rule{}, held: map[int32]bool{},
	}
	p.define(Time, p.newRegister(false))
	for _, name := range states {
		p.define(name, p.newRegister(false))
	}
	for range states {
		p.newRegister(false)
	}
	for _, name := range parameters {
		p.define(name, p.newRegister(true))
	}
	p.start = p.newRegister(true)
	return p
}

// Constant gives a name to a number.
func (p *Program) Constant(name string, value float64) { p.define(name, p.number(value)) }

// DelayedStates returns the state of each lag that [Past] is asked about.
func (p *Program) DelayedStates() []int {
	return numeric.Map(p.lags, func(l lag) int { return int(l.state) })
}

func (p *Program) define(name string, register int32) {
	if !p.taken(name) && name != "" {
		p.known = append(p.known, name)
	}
	p.names[name] = register
}

func (p *Program) taken(name string) bool {
	_, ok := p.names[name]
	return ok || p.rules[name] != nil
}

// state returns the index of the state that a register holds, if it holds one.
func (p *Program) state(register int32) (int32, bool) {
	return register - 1, register >= 1 && int(register) <= len(p.states)
}

func (p *Program) newRegister(fixed bool) int32 {
	p.registers, p.fixed = append(p.registers, 0), append(p.fixed, fixed)
	return int32(len(p.registers) - 1)
}

func (p *Program) number(value float64) int32 {
	register, ok := p.numbers[math.Float64bits(value)]
	if !ok {
		register = p.newRegister(true)
		p.registers[register], p.numbers[math.Float64bits(value)] = value, register
	}
	return register
}

func (p *Program) lag(l lag) int32 {
	if !slices.Contains(p.lags, l) {
		p.lags = append(p.lags, l)
	}
	return int32(slices.Index(p.lags, l))
}
