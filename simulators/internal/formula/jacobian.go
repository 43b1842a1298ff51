package formula

import (
	"fmt"
	"math"
	"slices"
)

// maxDerivatives bounds the work of differentiating a model, in derivatives of
// one operation by one state.
const maxDerivatives = 4_000_000

// A Jacobian computes the rates of change of the states, then their derivatives
// by the time, and then one derivative by a state for each of the Entries.
type Jacobian struct {
	*Block
	Entries []struct{ Row, Column int32 }
	// Autonomous says that the derivatives by the time are always zero.
	Autonomous bool
}

// A partial is the register of a derivative, by the time or by a state.
type partial struct{ by, register int32 }

// absent stands for the register of a derivative that is always zero.
const absent = -1

type differentiator struct {
	*compiler
	one int32
	// gradients holds each register's partials, in the order of their variables.
	gradients map[int32][]partial
}

// Differentiate applies the chain rule to each instruction of a block that has
// one expression for each state, and no draws.
func (p *Program) Differentiate(rates *Block) (*Jacobian, error) {
	d := differentiator{compiler: p.extend(rates), one: p.number(1), gradients: map[int32][]partial{}}
	for variable := range int32(1 + len(p.states)) {
		d.gradients[variable] = []partial{{variable, d.one}}
	}
	work := 0
	for _, in := range rates.code {
		d.gradients[in.to] = d.gradient(in)
		if work += len(d.gradients[in.to]); work > maxDerivatives {
			return nil, fmt.Errorf("the equations are too many and too densely coupled: their Jacobian takes more than the limit of %d operations", maxDerivatives)
		}
	}

	j := &Jacobian{Block: d.block, Autonomous: true}
	byTime := slices.Repeat([]int32{p.number(0)}, len(rates.results))
	byState := []int32{}
	for row, result := range rates.results {
		for _, g := range d.gradients[result] {
			if g.by == timeRegister {
				byTime[row], j.Autonomous = g.register, false
				continue
			}
			column, _ := p.state(g.by)
			j.Entries = append(j.Entries, struct{ Row, Column int32 }{int32(row), column})
			byState = append(byState, g.register)
		}
	}
	j.results = slices.Concat(rates.results, byTime, byState)
	j.prune()
	return j, nil
}

// extend returns a compiler for a new block that begins with the code of b.
func (p *Program) extend(b *Block) *compiler {
	c := p.newCompiler(Differential, &Block{code: slices.Clone(b.code)})
	for _, in := range b.code {
		register := in.to
		in.to = 0
		c.computed[in] = register
	}
	return c
}

// prune drops the instructions that no result needs.
func (b *Block) prune() {
	needed := map[int32]bool{}
	for _, result := range b.results {
		needed[result] = true
	}
	for _, in := range slices.Backward(b.code) {
		if needed[in.to] {
			needed[in.a], needed[in.b], needed[in.c] = true, true, true
		}
	}
	b.code = slices.DeleteFunc(b.code, func(in instruction) bool { return !needed[in.to] })
}

func (d *differentiator) gradient(in instruction) []partial {
	a, b := in.a, in.b
	switch in.op {
	case opAdd:
		return d.combine(a, b, d.plus)
	case opSubtract:
		return d.combine(a, b, d.minus)
	case opMultiply:
		return d.combine(a, b, func(da, db int32) int32 { return d.plus(d.times(b, da), d.times(a, db)) })
	case opDivide:
		return d.combine(a, b, func(da, db int32) int32 { return d.over(d.minus(da, d.times(in.to, db)), b) })
	case opNegate:
		return d.combine(absent, a, d.minus)
	case opSelect:
		return d.choice(a, b, in.c)
	case opDelay:
		// The past is fixed, so only the time that is looked up matters, unless
		// that is the present.
		then := d.emit(opSubtract, 0, timeRegister, b)
		d.gradients[then] = d.combine(timeRegister, b, d.minus)
		d.gradients[in.to] = d.combine(then, absent, func(da, _ int32) int32 { return d.times(d.emit(opDelaySlope, in.index, then), da) })
		return d.choice(b, in.to, a)
	case opCovariate:
		return d.combine(a, absent, func(da, _ int32) int32 { return d.times(d.emit(opCovariateSlope, in.index, a), da) })
	case opUnary:
		return d.combine(a, absent, func(da, _ int32) int32 { return d.times(d.slope(in), da) })
	case opBinary:
		return d.binaryGradient(binary[in.index].name, a, b, in.to)
	}
	panic(fmt.Sprintf("formula: operation %d has no derivative", in.op))
}

// slope is the derivative of an instruction's function of one argument.
func (d *differentiator) slope(in instruction) int32 {
	text := unary[in.index].slope
	if text == "" {
		return absent
	}
	d.bound = map[string]int32{"x": in.a, "y": in.to, "psi": d.unary(digamma, in.a)}
	return d.source(Source{Text: text})
}

func (d *differentiator) binaryGradient(name string, a, b, value int32) []partial {
	switch name {
	case "min":
		return d.choice(d.binary("<=", a, b), a, b)
	case "max":
		return d.choice(d.binary(">=", a, b), a, b)
	case "pow":
		return d.combine(a, b, func(da, db int32) int32 {
			if da != absent {
				da = d.times(d.times(b, d.binary("pow", a, d.minus(b, d.one))), da)
			}
			if db != absent {
				db = d.times(d.times(value, d.unary("log", a)), db)
			}
			return d.plus(da, db)
		})
	case "atan2":
		return d.combine(a, b, func(da, db int32) int32 {
			return d.over(d.minus(d.times(b, da), d.times(a, db)), d.plus(d.times(a, a), d.times(b, b)))
		})
	case "mod":
		return d.combine(a, b, func(da, db int32) int32 { return d.minus(da, d.times(d.unary("floor", d.over(a, b)), db)) })
	}
	return nil
}

// choice takes the derivative of the branch alone, so that what is undefined in
// the other does no harm.
func (d *differentiator) choice(condition, yes, no int32) []partial {
	orZero := func(register int32) int32 {
		if register == absent {
			return d.number(0)
		}
		return register
	}
	return d.combine(yes, no, func(da, db int32) int32 { return d.emit(opSelect, 0, condition, orZero(da), orZero(db)) })
}

// combine applies a rule to the derivatives of a and b by each variable that
// either depends on.
func (d *differentiator) combine(a, b int32, rule func(da, db int32) int32) []partial {
	left, right := d.gradients[a], d.gradients[b]
	var merged []partial
	for len(left)+len(right) > 0 {
		by := int32(math.MaxInt32)
		for _, side := range [][]partial{left, right} {
			if len(side) > 0 {
				by = min(by, side[0].by)
			}
		}
		da, db := int32(absent), int32(absent)
		if len(left) > 0 && left[0].by == by {
			da, left = left[0].register, left[1:]
		}
		if len(right) > 0 && right[0].by == by {
			db, right = right[0].register, right[1:]
		}
		if register := rule(da, db); register != absent {
			merged = append(merged, partial{by, register})
		}
	}
	return merged
}
