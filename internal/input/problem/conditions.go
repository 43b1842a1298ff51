package problem

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A Condition is a table under [conditions]: what differs in one experiment.
type Condition struct {
	Name      string       `json:"name"`
	Overrides []Definition `json:"overrides,omitempty"`
	// A PEtab experiment has a Start of its own, or Equilibrates first, and may
	// have later Periods.
	Start        *float64 `json:"start,omitempty"`
	Equilibrates bool     `json:"equilibrates,omitempty"`
	Periods      []Period `json:"periods,omitempty"`
}

// A Period is a later part of an experiment, which begins with some changes.
type Period struct {
	Start   float64      `json:"start"`
	Changes []Definition `json:"changes,omitempty"`
}

// String lists what differs.
func (c Condition) String() string {
	list := func(changes []Definition) string {
		var parts []string
		for _, o := range changes {
			parts = append(parts, o.Name+" = "+o.Expression)
		}
		return strings.Join(parts, ", ")
	}
	text := list(c.Overrides)
	if c.Equilibrates {
		text = strings.TrimSpace(text + " until steady")
	}
	for _, period := range c.Periods {
		if period.Changes != nil {
			text += fmt.Sprintf("; at %v: %s", period.Start, list(period.Changes))
		}
	}
	return strings.TrimPrefix(text, "; ")
}

// conditionsField merges the document's conditions, entry by entry, into those in target.
func conditionsField(target *[]Condition) field {
	return table("conditions", target, func(n *node) (Condition, error) {
		c := Condition{Name: n.name()}
		if i := slices.IndexFunc(*target, func(old Condition) bool { return old.Name == c.Name }); i >= 0 {
			c = (*target)[i]
		}
		if !n.isTable() {
			return c, n.mustBe("a table of what differs in that experiment, such as [conditions.high] with dose = 50")
		}
		var flat node
		for _, child := range n.children {
			switch {
			case !child.isTable():
				flat.children = append(flat.children, child)
			case child.name() == "constants" || child.name() == "initial": // as under [model]
				flat.children = append(flat.children, child.children...)
			default:
				return c, childError{child, errors.New(`a name with a dot needs quotes, as in [conditions."0.5"]`)}
			}
		}
		given, err := entries(definition)(&flat)
		c.Overrides = merge(c.Overrides, given)
		return c, err
	})
}
