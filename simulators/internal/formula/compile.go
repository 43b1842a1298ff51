package formula

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/expr-lang/expr/ast"
)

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
	DrawnIn string
	// UsesState tells for each expression whether it names a state.
	UsesState []bool
}

// Compile adds a block to the program. What does not change during a simulation
// is computed once at its start, and a repeated subexpression once in each run.
func (p *Program) Compile(role Role, sources ...Source) (*Block, error) {
	c := compiler{
		Program: p, role: role, sources: sources,
		block:    &Block{results: make([]int32, len(sources)), UsesState: make([]bool, len(sources))},
		progress: make([]progress, len(sources)),
		computed: map[instruction]int32{}, visited: map[ast.Node]int32{},
		nodes: map[nodeAt]int32{}, expanded: map[expansion]int32{},
	}
	for i := range sources {
		c.compile(i)
	}
	if c.err != nil {
		return nil, c.err
	}
	return c.block, nil
}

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

	nodes    map[nodeAt]int32
	expanded map[expansion]int32
	// chain holds the rules that are being written out, the last of them rule.
	chain []*Rule
	rule  *Rule

	// The source being compiled, the key and the text of its innermost part,
	// and when that is evaluated.
	current int
	key     string
	tree    *tree
	ago     moment
	nesting int
	// err is the first mistake. After it, registers mean nothing.
	err error
}

func (c *compiler) compile(index int) {
	if c.err != nil || c.progress[index] != waiting {
		return
	}
	outer, outerAgo, outerRule := c.current, c.ago, c.rule
	c.current, c.ago, c.rule = index, present, nil
	c.progress[index] = started
	c.block.results[index] = c.source(c.sources[index])
	c.progress[index] = finished
	c.current, c.ago, c.rule = outer, outerAgo, outerRule
}

func (c *compiler) source(s Source) (register int32) {
	if c.err != nil {
		return 0
	}
	outerKey, outerTree := c.key, c.tree
	c.key = cmp.Or(s.Key, c.key)
	if s.Node != nil {
		register = c.parsed(s.Node)
	} else if c.tree, c.err = parse(s, c.taken); c.err == nil {
		register = c.node(c.tree.root, 0)
	}
	c.key, c.tree = outerKey, outerTree
	return register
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

func (c *compiler) node(n ast.Node, depth int) int32 {
	if c.err == nil && depth > maxDepth {
		c.err = c.tree.tooDeep(n.Location().From)
	}
	if c.err != nil {
		return 0
	}
	register, ok := c.visited[n]
	if ok {
		return register
	}
	switch n := n.(type) {
	case *ast.IdentifierNode:
		register = c.word(n)
	case *ast.UnaryNode:
		register = c.prefix(n, c.node(n.Node, depth+1))
	case *ast.BinaryNode:
		// A long sum leans to the left, and is not deep to its author.
		register = c.infix(n, n.Operator, c.node(n.Left, depth), c.node(n.Right, depth+1))
	case *ast.ConditionalNode:
		if n.Exp1 == n.Cond {
			return c.fail(n.Exp2, `syntax error: a value is missing between "?" and ":"`)
		}
		register = c.emit(opSelect, 0, c.node(n.Cond, depth+1), c.node(n.Exp1, depth+1), c.node(n.Exp2, depth+1))
	case *ast.CallNode:
		register = c.call(n, depth)
	default:
		c.fail(n, "syntax error")
	}
	c.visited[n] = register
	return register
}

func (c *compiler) word(n ast.Node) int32 {
	text := c.tree.words[n.Location().From]
	switch {
	case !IsName(text):
		value, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return c.fail(n, "the number %s is too large", text)
		}
		return c.number(value)
	case !c.taken(text) && text == "pi":
		return c.number(math.Pi)
	case !c.taken(text) && text == "time":
		return c.fail(n, "unknown name %q; did you mean %q?", text, Time)
	}
	return c.use(n, text)
}

func (c *compiler) use(n ast.Node, name string) int32 {
	register, err := c.lookUp(name)
	if err != nil {
		return c.fail(n, "%w", err)
	}
	return register
}
