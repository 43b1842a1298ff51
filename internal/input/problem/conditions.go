package problem

import (
	"errors"

	"abcdb/simulators/description"
)

// conditionsField merges the document's conditions, entry by entry, into those in target.
func conditionsField(target *[]description.Condition) field {
	return table("conditions", target, func(n *node) (description.Condition, error) {
		c, _ := named(*target, n.name())
		c.Name = n.name()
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
