package formula

import (
	"slices"

	"github.com/expr-lang/expr/ast"

	"abcdb/internal/base/badinput"
)

type progress uint8

const (
	waiting progress = iota
	started
	finished
)

type compiler struct {
	*Program
	role     Role
	sources  []Source
	progress []progress
	block    *Block
	computed map[instruction]int32
	// visited is needed because the parser shares the middle of a < b < c.
	visited map[ast.Node]int32

	// bound has names that hide the program's.
	bound map[string]int32

	nodes    map[at[Node]]int32
	expanded map[at[Rule]]int32
	// chain holds the rules that are being written out, the last of them rule.
	chain []*Rule
	rule  *Rule

	// The source being compiled, the key and the text of its innermost part,
	// and when that is evaluated.
	current int
	key     badinput.Place
	tree    *tree
	ago     moment
	nesting int
	// err is the first mistake. After it, registers mean nothing.
	err error
}

func (p *Program) newCompiler(role Role, b *Block) *compiler {
	return &compiler{
		Program: p, role: role, block: b, computed: map[instruction]int32{}, visited: map[ast.Node]int32{},
		nodes: map[at[Node]]int32{}, expanded: map[at[Rule]]int32{},
	}
}

func (c *compiler) fail(n ast.Node, format string, args ...any) int32 {
	if c.err == nil {
		c.err = c.tree.Errorf(n.Location().From, format, args...)
	}
	return 0
}

// emit returns the register that holds the instruction's result.
func (c *compiler) emit(op opcode, index int32, operands ...int32) int32 {
	var registers [3]int32
	copy(registers[:], operands)
	in := instruction{op: op, index: index, a: registers[0], b: registers[1], c: registers[2]}
	fixed := op != opDraw && !slices.ContainsFunc(operands, func(r int32) bool { return !c.fixed[r] })
	code, known := &c.block.code, c.computed
	if fixed {
		code, known = &c.setup, c.shared
	}
	if register, ok := known[in]; ok && op != opDraw {
		return register
	}
	register := c.newRegister(fixed)
	known[in] = register // without its result, as it is looked up
	in.to = register
	*code = append(*code, in)
	return register
}

// A moment is the register of how long ago an expression is evaluated.
type moment int32

// present stands for no lag at all.
const present moment = -1

// An at is a node or a rule as it is written out for one moment.
type at[T Node | Rule] struct {
	what *T
	moment
}

func (c *compiler) refuse(format string, args ...any) int32 {
	if c.err == nil {
		c.err = badinput.Errorf("%s: %w", c.key, badinput.Errorf(format, args...))
	}
	return 0
}
