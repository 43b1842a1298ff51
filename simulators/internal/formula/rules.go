package formula

import (
	"fmt"
	"slices"

	"abcdb/internal/suggest"
)

// A Rule gives a name to an expression, which is written out where it is used.
type Rule struct {
	Name string
	Source
	// Initial, if it has a key, is the name's value at the start.
	Initial Source
	// Replaces, if not nil, is what the name means within its own expression.
	// The expression is then a user's, and must not vary.
	Replaces *Node
}

// AddRules defines names that expressions may use. A name such as "amount(S)"
// is used by that call.
func (p *Program) AddRules(rules []Rule) {
	for i := range rules {
		r := &rules[i]
		if IsName(r.Name) && !p.taken(r.Name) {
			p.known = append(p.known, r.Name)
		}
		p.rules[r.Name] = r
		if r.Name == Time {
			delete(p.names, Time)
		}
	}
}

// SetPast says what a state was before the start, if not its initial value.
func (p *Program) SetPast(state int, past Source) {
	p.pasts[int32(state)] = &Rule{Name: p.states[state], Source: past}
}

// Rename moves the name of a parameter or a constant, which uncovers the state
// or the rule that it hid.
func (p *Program) Rename(name, to string) {
	p.names[to] = p.names[name]
	delete(p.names, name)
	if state := slices.Index(p.states, name); state >= 0 {
		p.Alias(name, state)
	}
}

// An expansion is a rule as it is written out for one moment.
type expansion struct {
	*Rule
	moment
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
	at := expansion{r, c.ago}
	if register, ok := c.expanded[at]; ok {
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
	if c.role == Initial && c.ago == present && r.Initial.Key != "" {
		source = r.Initial
	}
	c.chain, c.rule = append(c.chain, r), r
	register := c.source(source)
	c.chain, c.rule = c.chain[:len(c.chain)-1], outer
	if c.err == nil && r.Replaces != nil && !c.fixed[register] {
		c.err = fmt.Errorf("%s: the value varies; only parameters and constants can be used here", source.Key)
	}
	c.expanded[at] = register
	return register, nil
}
