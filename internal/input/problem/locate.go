package problem

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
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

// locate places an error whose message begins with a key, as those of the
// packages sampler and simulators do.
func (d *document) locate(err error) error {
	if _, ok := errors.AsType[placedError](err); ok {
		return err
	}
	return d.fault(d.named(err), "%w", err)
}

// named returns the node whose key an error begins with, or nil.
func (d *document) named(err error) *node {
	n, rest := d.root, "."+strings.TrimPrefix(err.Error(), "unknown ")
	for strings.HasPrefix(rest, ".") {
		if n, rest = n.leading(rest[1:]); n == nil {
			return nil
		}
	}
	var noun string // as in "reaction 3"
	var item int
	if items, _ := n.items(); len(items) > 0 {
		if _, err := fmt.Sscanf(rest, ", %s %d", &noun, &item); err == nil && 1 <= item && item <= len(items) {
			return items[item-1]
		}
	}
	return n
}

// leading returns the child whose name text begins with, and the rest of text.
func (n *node) leading(text string) (*node, string) {
	for _, child := range n.children {
		for _, name := range []string{child.name(), path{child.name()}.String()} {
			rest, found := strings.CutPrefix(text, name)
			next, _ := utf8.DecodeRuneInString(rest)
			if found && !unicode.IsLetter(next) && !unicode.IsDigit(next) && next != '_' && next != '-' {
				return child, rest
			}
		}
	}
	return nil, text
}
