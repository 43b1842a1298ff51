package formula

import (
	"fmt"
	"slices"
)

// A Node is an expression that a reader has parsed. Nodes may be shared.
type Node struct {
	// Op is one of the constants below, or an operator or a function of one or
	// two arguments as they are written. "+" and "*" take any number.
	Op    string
	Args  []*Node
	Text  string
	Value float64
}

// The operations that only a [Node] has.
const (
	// OpNumber is Value, and OpName the value of the name Text.
	OpNumber = "number"
	OpName   = "name"
	OpTime   = "time"
	OpNegate = "negate"
	OpIf     = "if"
	// OpDelay is what its first argument was, its second argument ago.
	OpDelay = "delay"
	// OpStarted is its argument, but zero before the simulation starts.
	OpStarted = "started"
	// OpHolds makes a comparison false where it is undefined.
	OpHolds = "holds?"
	// OpMissing is refused with the message Text, if it is ever needed.
	OpMissing = "missing"
)

// Number returns a node for a number.
func Number(v float64) *Node { return &Node{Op: OpNumber, Value: v} }

// Name returns a node for a state, a rule, a parameter or a constant.
func Name(name string) *Node { return &Node{Op: OpName, Text: name} }

// Apply returns a node for an operation.
func Apply(op string, args ...*Node) *Node { return &Node{Op: op, Args: args} }

// The limits of a model once its rules and delays are written out.
const (
	maxOperations = 2_000_000
	maxNesting    = 20_000
)

// A moment is the register of how long ago an expression is evaluated.
type moment int32

// present stands for no lag at all.
const present moment = -1

type nodeAt struct {
	*Node
	moment
}

func (c *compiler) refuse(format string, args ...any) int32 {
	if c.err == nil {
		c.err = fmt.Errorf("%s: %w", c.key, fmt.Errorf(format, args...))
	}
	return 0
}

func (c *compiler) parsed(n *Node) int32 {
	register, ok := c.nodes[nodeAt{n, c.ago}]
	if ok || c.err != nil {
		return register
	}
	if c.operations++; c.operations > maxOperations {
		return c.refuse("written out, the model has more than the limit of %d operations", maxOperations)
	}
	if c.nesting++; c.nesting > maxNesting {
		return c.refuse("written out, the expression is nested deeper than the limit of %d levels", maxNesting)
	}
	register = c.operation(n)
	c.nesting--
	c.nodes[nodeAt{n, c.ago}] = register
	return register
}

func (c *compiler) operation(n *Node) int32 {
	switch n.Op {
	case OpNumber:
		return c.number(n.Value)
	case OpName:
		register, err := c.lookUp(n.Text)
		if err != nil {
			return c.refuse("%w", err)
		}
		return register
	case OpTime:
		return c.now()
	case OpMissing:
		return c.refuse("%s", n.Text)
	case OpDelay:
		return c.earlier(n.Args[0], c.parsed(n.Args[1]))
	case "*":
		return c.product(c.factors(n, nil))
	}
	args := make([]int32, len(n.Args))
	for i, argument := range n.Args {
		args[i] = c.parsed(argument)
	}
	switch {
	case c.err != nil:
		return 0
	case n.Op == OpNegate:
		return c.emit(opNegate, 0, args...)
	case n.Op == OpIf:
		return c.emit(opSelect, 0, args...)
	case n.Op == OpStarted:
		return c.sinceStart(args[0], func() int32 { return c.number(0) })
	case n.Op == "+":
		return c.sum(args)
	case len(args) == 1:
		return c.unary(n.Op, args[0])
	}
	register, _ := c.operate(n.Op, args[0], args[1])
	return register
}

// factors adds those of a product, and of the first few products within it.
func (c *compiler) factors(n *Node, found []int32) []int32 {
	const many = 16
	for _, factor := range n.Args {
		if factor.Op == "*" && len(factor.Args) > 1 && len(found) < many {
			found = c.factors(factor, found)
		} else {
			found = append(found, c.parsed(factor))
		}
	}
	return found
}

// product takes the fixed factors first, since those are multiplied only once.
func (c *compiler) product(factors []int32) int32 {
	var fixed, varying []int32
	for _, factor := range factors {
		switch {
		case !c.fixed[factor]:
			varying = append(varying, factor)
		case factor != c.number(1):
			fixed = append(fixed, factor)
		}
	}
	return c.fold(opMultiply, 1, slices.Concat(fixed, varying))
}

// sum halves a long one, since each partial sum has all its terms' derivatives.
func (c *compiler) sum(terms []int32) int32 {
	if half := len(terms) / 2; half > 4 {
		return c.emit(opAdd, 0, c.sum(terms[:half]), c.sum(terms[half:]))
	}
	return c.fold(opAdd, 0, terms)
}

func (c *compiler) fold(op opcode, empty float64, operands []int32) int32 {
	if len(operands) == 0 {
		return c.number(empty)
	}
	result := operands[0]
	for _, next := range operands[1:] {
		result = c.emit(op, 0, result, next)
	}
	return result
}

// now returns the register of the time at the moment that is being compiled.
func (c *compiler) now() int32 {
	time := int32(timeRegister)
	if c.role == Initial {
		time = c.start
	} else {
		c.block.UsesTime = true
	}
	if c.ago == present {
		return time
	}
	return c.emit(opSubtract, 0, time, int32(c.ago))
}

// earlier compiles an expression with each state and the time delayed.
func (c *compiler) earlier(n *Node, lag int32) int32 {
	if c.role == Propensity {
		return c.refuse("a delay cannot be simulated by single reactions")
	}
	outer := c.ago
	if outer != present {
		lag = c.emit(opAdd, 0, int32(outer), lag)
	}
	c.ago = moment(lag)
	register := c.parsed(n)
	c.ago = outer
	return register
}

// sinceStart chooses between a value and what holds before the start.
func (c *compiler) sinceStart(value int32, before func() int32) int32 {
	if c.ago == present {
		return value
	}
	return c.emit(opSelect, 0, c.binary(">=", c.now(), c.start), value, before())
}
