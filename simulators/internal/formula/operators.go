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
