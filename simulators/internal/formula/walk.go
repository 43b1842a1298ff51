package formula

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/expr-lang/expr/ast"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
)

// The walk is one recursion: an expression uses names, and a name can stand for an expression.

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
	switch register, bound := c.bound[text]; {
	case bound:
		return register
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

func (c *compiler) call(n *ast.CallNode, depth int) int32 {
	name := c.tree.words[n.Callee.Location().From]
	if register, ok := c.property(n, name); ok {
		return register
	}
	if !slices.Contains(functionNames(), name) {
		return c.unknownFunction(n.Callee, name)
	}
	args := numeric.Map(n.Arguments, func(argument ast.Node) int32 { return c.node(argument, depth+1) })
	return c.apply(n, name, args)
}

// property compiles time(), and calls such as amount(S) that rules define.
func (c *compiler) property(n *ast.CallNode, name string) (int32, bool) {
	if name == "time" && len(n.Arguments) == 0 && c.role != Fixed {
		return c.now(), true
	}
	if len(c.rules) == 0 || !slices.Contains([]string{"amount", "concentration", "rateOf"}, name) {
		return 0, false
	}
	if len(n.Arguments) == 1 {
		if of, ok := n.Arguments[0].(*ast.IdentifierNode); ok {
			id := c.tree.words[of.Location().From]
			if whole := name + "(" + id + ")"; c.taken(whole) {
				return c.use(n.Callee, whole), true
			}
			c.word(of)
		}
	}
	if name == "rateOf" {
		return c.fail(n.Callee, "rateOf takes one id, which no assignment rule may set"), true
	}
	return c.fail(n.Callee, "%s takes the id of one species", name), true
}

// The limits of a model once its rules and delays are written out.
const (
	maxOperations = 2_000_000
	maxNesting    = 20_000
)

func (c *compiler) parsed(n *Node) int32 {
	register, ok := c.nodes[at[Node]{n, c.ago}]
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
	c.nodes[at[Node]{n, c.ago}] = register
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
		return c.refuse("%w", n.Err)
	case OpDelay:
		return c.earlier(n.Args[0], c.parsed(n.Args[1]))
	case "*":
		return c.product(c.factors(n, nil))
	}
	args := numeric.Map(n.Args, c.parsed)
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

// lookUp returns the register that holds the value of a name.
func (c *compiler) lookUp(name string) (int32, error) {
	register, ok := c.names[name]
	switch {
	case ok && register == timeRegister:
		register = c.now()
	case ok:
	case c.rules[name] == nil:
		// The time comes last, so that the model's own names win a tie.
		return 0, suggest.Unknown("name", name, slices.Concat(c.known[1:], c.known[:1]))
	case c.rule == c.rules[name] && c.rule.Replaces != nil:
		r := c.rule
		c.rule = nil
		register = c.parsed(r.Replaces)
		c.rule = r
		return register, nil
	default:
		var err error
		if register, err = c.expand(c.rules[name]); err != nil {
			return 0, err
		}
	}
	if c.role == Fixed && !c.fixed[register] {
		return 0, fmt.Errorf("%s varies; only parameters and constants can be used here", name)
	}
	c.named[register] = true
	if index := c.covariate(register); ok && index >= 0 {
		return c.readCovariate(index), nil
	}
	if state, isState := c.state(register); ok && isState {
		return c.readState(state)
	}
	return register, nil
}

func (c *compiler) readState(state int32) (register int32, err error) {
	c.block.UsesState[c.current] = true
	register = 1 + state
	switch {
	case c.role == Initial && c.progress[state] == started && (c.ago == present || c.pasts[state] == nil):
		return 0, fmt.Errorf("the initial value of %s depends on itself", c.states[state])
	case c.role == Initial:
		c.compile(int(state))
		register = c.block.results[state]
	case c.ago != present:
		lag := lag{state, int32(c.ago)}
		register = c.emit(opDelay, c.lag(lag), register, lag.delay)
	}
	if past := c.pasts[state]; past != nil {
		register = c.sinceStart(register, func() (before int32) {
			before, err = c.expand(past)
			return before
		})
	}
	return register, err
}

// maxChain bounds how many rules may lead one to the next.
const maxChain = 1000

func (c *compiler) expand(r *Rule) (int32, error) {
	now := at[Rule]{r, c.ago}
	if register, ok := c.expanded[now]; ok {
		return register, nil
	}
	if i := slices.Index(c.chain, r); i >= 0 {
		var others string
		for _, other := range c.chain[i+1:] {
			others += ", through " + other.Name
		}
		return 0, fmt.Errorf("%s depends on itself%s", r.Name, others)
	}
	if len(c.chain) >= maxChain {
		return 0, fmt.Errorf("%s ends a chain of more than the limit of %d rules", r.Name, maxChain)
	}
	source, outer := r.Source, c.rule
	if c.role == Initial && c.ago == present && !r.Initial.Key.IsZero() {
		source = r.Initial
	}
	c.chain, c.rule = append(c.chain, r), r
	register := c.source(source)
	c.chain, c.rule = c.chain[:len(c.chain)-1], outer
	if c.err == nil && r.Replaces != nil && !c.fixed[register] {
		c.err = badinput.Errorf("%s: the value varies; only parameters and constants can be used here", source.Key)
	}
	c.expanded[now] = register
	return register, nil
}
