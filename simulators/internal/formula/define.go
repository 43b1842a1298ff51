package formula

import (
	"math"
	"slices"

	"abcdb/simulators/internal/noise"
)

// Define gives each name the value of its expression of parameters and
// constants. An expression sees the new values of the other names, in any
// order, and the old value of its own.
func (p *Program) Define(names []string, sources []Source) error {
	state := make([]progress, len(names))
	var define func(i int) error
	define = func(i int) error {
		state[i] = started
		for _, name := range token.FindAllString(sources[i].Text, -1) {
			switch j := slices.Index(names, name); {
			case j < 0 || j == i || state[j] == finished:
			case state[j] == started:
				return sources[i].Errorf(0, "%s and %s depend on each other", names[i], name)
			default:
				if err := define(j); err != nil {
					return err
				}
			}
		}
		block, err := p.Compile(Fixed, sources[i])
		if err == nil {
			p.define(names[i], block.results[0])
		}
		state[i] = finished
		return err
	}
	for i := range names {
		if state[i] == waiting {
			if err := define(i); err != nil {
				return err
			}
		}
	}
	return nil
}

// Values returns a block that gives the values of parameters and constants.
func (p *Program) Values(names ...string) *Block {
	b := new(Block)
	for _, name := range names {
		b.results = append(b.results, p.names[name])
	}
	return b
}

// Len is the number of values that the block gives.
func (b *Block) Len() int { return len(b.results) }

// Alias gives a state a second name, until the name is given again.
func (p *Program) Alias(name string, state int) { p.define(name, int32(1+state)) }

// Uses reports whether an expression so far has named the parameter.
func (p *Program) Uses(parameter int) bool { return p.named[int32(1+2*len(p.states)+parameter)] }

// Compares reports whether one of the block's expressions is a comparison, or a
// logical combination.
func (p *Program) Compares(b *Block, result int) bool {
	code := slices.Concat(p.setup, b.code)
	i := slices.IndexFunc(code, func(in instruction) bool { return in.to == b.results[result] })
	return i >= 0 && (code[i].op == opSelect || code[i].op == opBinary && !IsName(binary[code[i].index].name))
}

// Noise takes apart an expression that is one draw, with nothing random in its
// arguments. It returns the distribution and a block for the arguments, or nil.
func (b *Block) Noise() (*noise.Distribution, *Block) {
	if b.Draws != 1 {
		return nil, nil
	}
	last := b.code[len(b.code)-1]
	if last.op != opDraw || last.to != b.results[0] {
		return nil, nil
	}
	d, arguments := noise.All[last.index], *b
	arguments.code, arguments.Draws = b.code[:len(b.code)-1], 0
	arguments.results = []int32{last.a, last.b, last.c}[:len(d.Arguments)]
	return d, &arguments
}

// Known writes the block's results that are just a number or one of a row's
// covariates to out, and NaN for the others.
func (p *Program) Known(b *Block, covariates, out []float64) {
	for i, register := range b.results {
		out[i] = math.NaN()
		if at := p.covariate(register); at >= 0 {
			out[i] = covariates[at]
		} else if number, ok := p.numbers[math.Float64bits(p.registers[register])]; ok && number == register {
			out[i] = p.registers[register]
		}
	}
}
