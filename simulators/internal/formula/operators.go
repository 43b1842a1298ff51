package formula

import (
	"cmp"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
)

func (c *compiler) prefix(n *ast.UnaryNode, operand int32) int32 {
	switch n.Operator {
	case "+":
		return operand
	case "-":
		return c.emit(opNegate, 0, operand)
	}
	// Languages disagree on what "not a > b" means.
	if !strings.HasPrefix(strings.TrimSpace(string([]rune(c.tree.Text)[n.Location().To:])), "(") {
		return c.fail(n, "put parentheses around what %s negates", n.Operator)
	}
	return c.infix(n, "==", operand, c.number(0))
}

func (c *compiler) infix(n ast.Node, name string, a, b int32) int32 {
	if slices.Contains([]string{"<", "<=", ">", ">=", "min", "max"}, name) {
		c.noteSwitch(a, b)
		c.noteSwitch(b, a)
	}
	register, ok := c.operate(cmp.Or(synonyms[name], name), a, b)
	if !ok {
		return c.fail(n, "syntax error: unexpected %q", name)
	}
	return register
}

// operate applies an operator or a function of two arguments, if there is one.
func (c *compiler) operate(name string, a, b int32) (int32, bool) {
	op, isArithmetic := arithmetic[name]
	index, isBinary := find(binary, name)
	switch {
	case isArithmetic:
		return c.emit(op, 0, a, b), true
	case name == "pow" && b == c.number(2):
		return c.emit(opMultiply, 0, a, a), true
	case name == "pow" && b == c.number(3):
		return c.emit(opMultiply, 0, c.emit(opMultiply, 0, a, a), a), true
	case name == "==" && c.role == Trigger:
		// What passes through a value seldom takes it to the last digit.
		gap, size := c.unary("abs", c.emit(opSubtract, 0, a, b)), c.unary("abs", c.emit(opAdd, 0, a, b))
		return c.binary("||", c.binary("==", a, b), c.binary("<", gap, c.emit(opMultiply, 0, c.number(1e-13), size))), true
	}
	return c.emit(opBinary, index, a, b), isBinary
}

// noteSwitch records a time at which the dynamics change, as in "t > 30".
func (c *compiler) noteSwitch(time, when int32) {
	if (c.role == Differential || c.role == Propensity) && time == timeRegister && c.fixed[when] {
		c.switches = append(c.switches, when)
	}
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

// sinceStart chooses between a value and what holds before the start.
func (c *compiler) sinceStart(value int32, before func() int32) int32 {
	if c.ago == present {
		return value
	}
	return c.emit(opSelect, 0, c.binary(">=", c.now(), c.start), value, before())
}
