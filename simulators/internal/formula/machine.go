package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"abcdb/simulators/internal/noise"
)

// Past gives the value and the rate of change at time t of the state of one of the program's lags.
type Past interface {
	At(lag int, t float64) float64
	Slope(lag int, t float64) float64
}

// A Machine runs the blocks of a program, for one caller at a time.
type Machine struct {
	program   *Program
	registers []float64
	past      Past
	random    *rand.Rand
	breaks    []float64
	// centred makes each draw give its value before noise.
	centred bool

	// The last instruction to refuse its arguments. It gave NaN, which is
	// harmless in the branch of a conditional that is not taken.
	faulted bool
	fault   instruction
	a, b, c float64
}

// NewMachine returns a machine for the blocks compiled so far.
func (p *Program) NewMachine(past Past, random *rand.Rand) *Machine {
	return &Machine{program: p, registers: slices.Clone(p.registers), past: past, random: random}
}

// Start begins a simulation at time t0.
func (m *Machine) Start(theta []float64, t0 float64) {
	p := m.program
	copy(m.registers[1+2*len(p.states):][:p.parameters], theta)
	m.registers[p.start] = t0
	m.run(p.setup)
	m.ClearFault()

	m.breaks = m.breaks[:0]
	for _, when := range p.switches {
		m.breaks = append(m.breaks, m.registers[when])
	}
	// The kink at the start comes back after each delay, one derivative smoother.
	const echoes = 3
	for _, l := range p.lags {
		for k := 1.0; k <= echoes && p.fixed[l.delay]; k++ {
			m.breaks = append(m.breaks, t0+k*m.registers[l.delay])
		}
	}
	slices.Sort(m.breaks)
}

// Breaks returns, in order, the times at which the dynamics are known not to be
// smooth in this simulation.
func (m *Machine) Breaks() []float64 { return m.breaks }

// SetPrevious sets the state that change counts from.
func (m *Machine) SetPrevious(x []float64) { copy(m.registers[1+len(m.program.states):], x) }

// Eval writes the value of each of the block's expressions to out.
func (m *Machine) Eval(b *Block, t float64, x, out []float64) {
	m.SetState(t, x)
	m.run(b.code)
	m.read(b, out)
}

// SetState sets the time and the state for [Machine.Run].
func (m *Machine) SetState(t float64, x []float64) {
	r := m.registers
	r[timeRegister] = t
	copy(r[1:], x)
}

// Run is Eval at the time and the state that were set last.
func (m *Machine) Run(b *Block, out []float64) {
	m.run(b.code)
	m.read(b, out)
}

func (m *Machine) read(b *Block, out []float64) {
	r, out := m.registers, out[:len(b.results)]
	for i, result := range b.results {
		out[i] = r[result]
	}
}

// RunCentred is Run with each draw replaced by its value before noise.
func (m *Machine) RunCentred(b *Block, out []float64) {
	m.centred = true
	m.Run(b, out)
	m.centred = false
}

func (m *Machine) run(code []instruction) {
	r := m.registers
	for i := range code {
		in := &code[i]
		a, b := r[in.a], r[in.b]
		switch in.op {
		case opAdd:
			r[in.to] = a + b
		case opSubtract:
			r[in.to] = a - b
		case opMultiply:
			r[in.to] = a * b
		case opDivide:
			r[in.to] = a / b
		case opMultiplyMultiply:
			r[in.to] = a * b * r[in.c]
		case opMultiplyAdd:
			// The conversion forbids the processor's own fusion, which rounds once.
			r[in.to] = float64(a*b) + r[in.c]
		case opMultiplySubtract:
			r[in.to] = float64(a*b) - r[in.c]
		case opSubtractProduct:
			r[in.to] = r[in.c] - float64(a*b)
		case opAddAdd:
			r[in.to] = a + b + r[in.c]
		case opSubtractMultiply:
			r[in.to] = (a - b) * r[in.c]
		default:
			r[in.to] = m.apply(in, a, b)
		}
	}
}

func (m *Machine) apply(in *instruction, a, b float64) float64 {
	switch in.op {
	case opNegate:
		return -a
	case opUnary:
		return unary[in.index].f(a)
	case opBinary:
		return binary[in.index].f(a, b)
	case opSelect:
		if math.IsNaN(a) {
			return a
		}
		if a != 0 {
			return b
		}
		return m.registers[in.c]
	case opDelay:
		if b > 0 {
			return m.past.At(int(in.index), m.registers[timeRegister]-b)
		}
		if b == 0 {
			return a
		}
	case opDelaySlope:
		return m.past.Slope(int(in.index), a)
	case opCovariate:
		return m.program.covariates[in.index].At(a)
	case opCovariateSlope:
		return m.program.covariates[in.index].slope(a)
	case opDraw:
		d, c := noise.All[in.index], m.registers[in.c]
		if m.centred {
			return d.Centre(a, b, c)
		}
		if v := d.Draw(m.random, a, b, c); !math.IsNaN(v) {
			return v
		}
	}
	m.faulted, m.fault, m.a, m.b, m.c = true, *in, a, b, m.registers[in.c]
	return math.NaN()
}

// ClearFault forgets any fault so far.
func (m *Machine) ClearFault() { m.faulted = false }

// Fault explains a NaN, if a delay or a distribution refused its arguments.
func (m *Machine) Fault() error {
	if !m.faulted {
		return nil
	}
	if m.fault.op == opDelay {
		state := m.program.states[m.program.lags[m.fault.index].state]
		return fmt.Errorf("delay(%s, %.6g): the delay must not be negative", state, m.b)
	}
	return noise.All[m.fault.index].Refusal(m.a, m.b, m.c)
}
