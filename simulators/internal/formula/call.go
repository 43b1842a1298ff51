package formula

import (
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/suggest"
	"abcdb/simulators/internal/noise"
)

func functionNames() []string {
	names := []string{"if", "ifelse", "delay", "change"}
	for _, f := range unary {
		names = append(names, f.name)
	}
	for _, f := range binary {
		names = append(names, f.name)
	}
	for _, d := range noise.All {
		names = append(names, d.Name)
	}
	return slices.DeleteFunc(names, func(name string) bool { return !IsName(name) })
}

// fromR has the draws that are spelled too differently for the nearest name.
var fromR = map[string]string{"rnorm": "normal", "rlnorm": "lognormal", "rpois": "poisson", "rbinom": "binomial", "rnbinom": "negbinomial", "rt": "student"}

func (c *compiler) unknownFunction(at ast.Node, name string) int32 {
	if c.taken(name) || !IsName(name) {
		return c.fail(at, "%s is not a function; to multiply, write %s * (...)", name, name)
	}
	if ours, ok := fromR[name]; ok {
		return c.fail(at, "unknown function %q; did you mean %q? It draws one value, and takes no count", name, ours)
	}
	return c.fail(at, "%w", suggest.Unknown("function", name, functionNames()))
}

// apply emits a known function, whose arguments are compiled.
func (c *compiler) apply(n *ast.CallNode, name string, args []int32) int32 {
	at := n.Callee
	takes := func(names ...string) bool {
		if len(args) != len(names) {
			c.fail(at, "%s(%s) takes %d argument(s), not %d", name, strings.Join(names, ", "), len(names), len(args))
		}
		return c.err == nil
	}

	if index, ok := find(unary, name); ok && takes("x") {
		// gamma(1 - x) beside a parameter gamma is far more likely a slip.
		if name == "gamma" && c.taken(name) {
			return c.fail(at, "gamma is a name in this model: to multiply, write gamma * (...); for the gamma function, exp(lgamma(...))")
		}
		return c.emit(opUnary, index, args[0])
	}
	if index := slices.IndexFunc(noise.All, func(d *noise.Distribution) bool { return d.Name == name }); index >= 0 && takes(noise.All[index].Arguments...) {
		if c.role == Fixed {
			return c.fail(at, "%s draws a random value; only parameters and constants can be used here", name)
		}
		if c.role != Initial && !c.role.observes() {
			return c.fail(at, "%s draws a random value, which only %s and %s may do; noise in the dynamics goes in %s", name, badinput.Key("model.observe"), badinput.Key("model.initial"), badinput.Key("model.diffusion"))
		}
		c.block.Draws, c.block.DrawnIn = c.block.Draws+1, c.tree.Key
		return c.emit(opDraw, int32(index), args...)
	}
	switch {
	case c.err != nil:
	case name == "if" || name == "ifelse":
		if takes("condition", "yes", "no") {
			return c.emit(opSelect, 0, args...)
		}
	case name == "delay":
		if takes("state", "lag") {
			return c.delay(n, args[0], args[1])
		}
	case name == "change":
		if takes("state") {
			return c.change(n, args[0])
		}
	case (name == "min" || name == "max") && len(args) > 2 || takes("a", "b"):
		result := args[0]
		for _, next := range args[1:] {
			result = c.infix(at, name, result, next)
		}
		return result
	}
	return 0
}

func (c *compiler) delay(n *ast.CallNode, of, by int32) int32 {
	if c.role != Differential && c.role != Trigger {
		return c.fail(n.Callee, "delay works only in %s, %s and %s", badinput.Key("model.ode"), badinput.Key("model.diffusion"), badinput.Key("model.events"))
	}
	state, ok := c.state(of)
	if !ok {
		return c.fail(n.Arguments[0], "the first argument of delay must be the name of a state (%s)", strings.Join(c.states, ", "))
	}
	return c.emit(opDelay, c.lag(lag{state, by}), of, by)
}

func (c *compiler) change(n *ast.CallNode, of int32) int32 {
	if c.role != Observation {
		return c.fail(n.Callee, "change works only in %s", badinput.Key("model.observe"))
	}
	if _, ok := c.state(of); !ok {
		return c.fail(n.Arguments[0], "the argument of change must be the name of a state (%s)", strings.Join(c.states, ", "))
	}
	c.block.UsesChange = true
	return c.emit(opSubtract, 0, of, of+int32(len(c.states)))
}
