package problem

import (
	"errors"
	"fmt"
	"strings"

	"abcdb/internal/base/badinput"
)

// A placedError already says where its fault was written.
type placedError struct{ error }

func (e placedError) Unwrap() error { return e.error }

// fault returns an error that begins with the place where n was written.
func (d *document) fault(n *node, format string, args ...any) error {
	place := d.name
	if n != nil && n.override != nil {
		place = n.override.Flag
	} else if n != nil && n.end > 0 {
		place = fmt.Sprintf("%s: line %d", d.name, lineAt(d.text, n.end))
	}
	return placedError{fmt.Errorf("%s: %w", place, fmt.Errorf(format, args...))}
}

// locate adds to an error the line or the flag where its key was written.
func (d *document) locate(err error) error {
	if _, ok := errors.AsType[placedError](err); ok {
		return err
	}
	return d.fault(d.root.at(badinput.PlaceOf(err)), "%w", err)
}

// at returns the node of a place below n, or nil.
func (n *node) at(place badinput.Place) *node {
	for _, child := range n.children {
		// A name that TOML must quote, such as β, may be spelt without.
		if child.key.String() != place.Key && strings.Join(child.key, ".") != place.Key {
			if found := child.at(place); found != nil {
				return found
			}
			continue
		}
		if items, _ := child.items(); 1 <= place.Item && place.Item <= len(items) {
			return items[place.Item-1]
		}
		return child
	}
	return nil
}
