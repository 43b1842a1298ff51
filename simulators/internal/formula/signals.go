package formula

import "slices"

// A course says how a value depends on the time itself.
type course uint8

const (
	level course = iota
	// Between two signals, stepwise is constant, linear is a straight line, and
	// exponential is a sum of those and of their exponentials.
	stepwise
	linear
	exponential
	curved
)

// A dependence says what makes a value vary.
type dependence struct {
	course course
	state  bool
}

func (d dependence) with(other dependence) dependence {
	return dependence{max(d.course, other.course), d.state || other.state}
}

// dependences follows the time and the states through some code.
func (p *Program) dependences(code []instruction) map[int32]dependence {
	of := map[int32]dependence{timeRegister: {course: linear}}
	for state := range int32(len(p.states)) {
		of[1+state] = dependence{state: !p.held[state]}
	}
	for _, in := range code {
		var all dependence
		for _, operand := range in.operands() {
			all = all.with(of[operand])
		}
		a, b := of[in.a], of[in.b] // read only for operations of two operands
		straight := true
		switch name := in.name(); {
		case in.op == opDelay:
			all = dependence{curved, true}
		case in.op == opMultiply:
			straight = min(a.course, b.course) <= stepwise
		case in.op == opDivide || name == "mod" && !all.state:
			straight = b.course <= stepwise
		case name == "exp" && all.course == linear && !all.state:
			all.course = exponential
		case slices.Contains(jumping, name) && !all.state:
			all.course = min(all.course, stepwise)
		case in.op == opCovariate || name != "":
			straight = !all.state && (name == "abs" || name == "min" || name == "max")
		}
		if !straight && all.course > stepwise {
			all.course = curved
		}
		of[in.to] = all
	}
	return of
}

// jumping lists the functions whose values change only by jumps.
var jumping = []string{"<", "<=", ">", ">=", "==", "!=", "&&", "||", "floor", "ceil", "ceiling", "round", "sign", OpHolds}

// Hold says that only assignments change a state.
func (p *Program) Hold(state int) { p.held[int32(state)] = true }

// IsZero reports whether one of a block's results is just the number 0.
func (p *Program) IsZero(b *Block, result int) bool { return b.results[result] == p.number(0) }

// Gradual reports whether the block depends on the time in another way than by
// the jumps that [Program.Signals] finds. Pulses tells whether it may even rise
// and fall again far from any of those.
func (p *Program) Gradual(b *Block) (gradual, pulses bool) {
	of, most := p.dependences(b.code), level
	for _, result := range b.results {
		most = max(most, of[result].course)
	}
	return most > stepwise, most == curved
}

// Signals are blocks whose results change only by jumps, and do so wherever the
// dynamics jump with the time, or a trigger may change.
type Signals struct {
	// Clock depends on the time and the held states, and Watch on others too.
	Clock, Watch *Block
	// Monotone says that the clock never returns to values that it has left.
	Monotone bool
	// Settable says that it does depend on held states.
	Settable bool
	// Unforeseen says that the clock changes at other times than [Machine.Breaks] gives.
	Unforeseen bool
}

// Signals finds those of a model's triggers and its dynamics. Where the
// dynamics jump with the state, that is left to the control of the error.
func (p *Program) Signals(triggers *Block, dynamics ...*Block) Signals {
	all := &Block{code: slices.Clone(triggers.code)}
	for _, b := range dynamics {
		all.code = append(all.code, b.code...)
	}
	c, of := p.extend(all), p.dependences(all.code)
	s := Signals{Clock: new(Block), Watch: new(Block), Monotone: true}
	add := func(signal int32, watched bool, operands ...int32) {
		var d dependence
		for _, operand := range operands {
			d = d.with(of[operand])
		}
		switch {
		case d.state && watched:
			s.Watch.results = append(s.Watch.results, signal)
		case !d.state && d.course > stepwise:
			s.Clock.results = append(s.Clock.results, signal)
			s.Monotone = s.Monotone && d.course == linear
		}
	}
	for i, in := range all.code {
		if signal := c.signal(in); signal != absent {
			before := len(s.Clock.results)
			add(signal, i < len(triggers.code), in.operands()...)
			s.Unforeseen = s.Unforeseen || len(s.Clock.results) > before && !p.isSwitch(in)
		}
	}
	for _, trigger := range triggers.results {
		add(c.unary("sign", trigger), true, trigger)
	}
	for _, b := range []*Block{s.Clock, s.Watch} {
		b.code = slices.Clone(c.block.code)
		b.prune()
	}
	s.Settable = slices.ContainsFunc(s.Clock.code, func(in instruction) bool {
		return slices.ContainsFunc(in.operands(), func(operand int32) bool { _, isState := p.state(operand); return isState })
	})
	return s
}

// isSwitch reports whether an instruction compares the time with one of the breaks.
func (p *Program) isSwitch(in instruction) bool {
	return slices.Contains([]string{"<", "<=", ">", ">=", "==", "!="}, in.name()) &&
		(in.a == timeRegister && slices.Contains(p.switches, in.b) || in.b == timeRegister && slices.Contains(p.switches, in.a))
}

// signal returns a value that jumps where the instruction jumps or turns.
func (c *compiler) signal(in instruction) int32 {
	switch name := in.name(); name {
	case "==", "!=":
		return c.unary("sign", c.emit(opSubtract, 0, in.a, in.b))
	case "abs":
		return c.binary("<", in.a, c.number(0))
	case "min", "max":
		return c.binary("<", in.a, in.b)
	case "mod":
		// The floor of a / b could round differently, and jump a moment apart.
		return c.unary("round", c.emit(opDivide, 0, c.emit(opSubtract, 0, in.a, in.to), in.b))
	default:
		if slices.Contains(jumping, name) {
			return in.to
		}
	}
	return absent
}

// name is that of the instruction's function, if it calls one.
func (in instruction) name() string {
	switch in.op {
	case opUnary:
		return unary[in.index].name
	case opBinary:
		return binary[in.index].name
	}
	return ""
}

func (in instruction) operands() []int32 {
	switch in.op {
	case opNegate, opUnary, opCovariate, opCovariateSlope, opDelaySlope:
		return []int32{in.a}
	case opSelect, opDraw:
		return []int32{in.a, in.b, in.c}
	}
	return []int32{in.a, in.b}
}
