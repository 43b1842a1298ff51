package problem

import (
	"errors"

	"abcdb/simulators/description"
)

func eventKeys(e *description.Event) []field {
	return []field{
		optionalKey("when", &e.When, expression), optionalKey("at", &e.At, oneOrMore(expression)), table("set", &e.Set, definition),
		optionalKey("delay", &e.Delay, expression), optionalKey("priority", &e.Priority, expression),
	}
}

// event reads an entry of [[model.events]].
func event(n *node) (e description.Event, err error) {
	if !n.isTable() {
		return e, n.mustBe("a table, which begins with the line [[model.events]]")
	}
	fields := eventKeys(&e)
	for _, child := range n.children {
		f, known := named(fields, child.name())
		if !known {
			return e, childError{child, errors.New("an event has only the keys when, at, set, delay and priority")}
		}
		if err := f.store(child); err != nil {
			return e, childError{culprit(child, err), err}
		}
	}
	if e.Set == nil || (e.When == "") == (e.At == nil) {
		return e, errors.New(`an event needs set = { A = "A + dose" }, and either when = "A < 1" or at = [0, 12, 24]`)
	}
	return e, nil
}
