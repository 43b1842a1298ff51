package formula

import "slices"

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
