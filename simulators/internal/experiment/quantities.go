package experiment

import (
	"math"
	"slices"
	"sync"

	"abcdb/internal/base/badinput"
	"abcdb/simulators/description"
	"abcdb/simulators/internal/formula"
)

// Quantities are expressions of the parameters and the constants alone. They
// are safe for concurrent use.
type Quantities struct {
	block    *formula.Block
	machines sync.Pool
}

// Derived compiles named quantities, which may use each other.
func (d Design) Derived(derived []description.Definition) (*Quantities, error) {
	p, err := d.fixedProgram(derived)
	if err != nil {
		return nil, err
	}
	return newQuantities(p, p.Values(Names(derived)...)), nil
}

// Constraints compiles comparisons, which may use the derived quantities.
func (d Design) Constraints(constraints []string, derived []description.Definition) (*Quantities, error) {
	p, err := d.fixedProgram(derived)
	if err != nil {
		return nil, err
	}
	sources := make([]formula.Source, len(constraints))
	for i, text := range constraints {
		sources[i] = formula.Source{Key: badinput.Key("model.constraints").Nth("constraint", i+1), Text: text}
	}
	block, err := p.Compile(formula.Fixed, sources...)
	if err != nil {
		return nil, err
	}
	for i, s := range sources {
		if !p.Compares(block, i) {
			return nil, badinput.Errorf(`%s: %q compares nothing; a constraint looks like "slow < fast"`, s.Key, s.Text)
		}
	}
	return newQuantities(p, block), nil
}

func (d Design) fixedProgram(derived []description.Definition) (*formula.Program, error) {
	meanings := Meanings{}
	if err := d.Claim(meanings); err != nil {
		return nil, err
	}
	p := formula.NewProgram(nil, d.Parameters)
	for _, c := range d.Constants {
		p.Constant(c.Name, c.Value)
	}
	sources := make([]formula.Source, len(derived))
	for i, q := range derived {
		sources[i] = formula.Source{Key: badinput.Key("derived", q.Name), Text: q.Expression}
		if err := meanings.Claim(sources[i].Key, q.Name, "a derived quantity"); err != nil {
			return nil, err
		}
	}
	return p, p.Define(Names(derived), sources)
}

func newQuantities(p *formula.Program, block *formula.Block) *Quantities {
	return &Quantities{block: block, machines: sync.Pool{New: func() any { return p.NewMachine(nil, nil) }}}
}

// At gives each quantity's value, which is NaN where it is not defined.
func (q *Quantities) At(theta []float64) []float64 {
	m := q.machines.Get().(*formula.Machine)
	defer q.machines.Put(m)
	m.Start(theta, 0)
	values := make([]float64, q.block.Len())
	m.Run(q.block, values)
	return values
}

// Allows reports whether every comparison is defined and holds.
func (q *Quantities) Allows(theta []float64) bool {
	return !slices.ContainsFunc(q.At(theta), func(v float64) bool { return v == 0 || math.IsNaN(v) })
}
