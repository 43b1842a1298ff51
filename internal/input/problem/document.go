package problem

import (
	"slices"

	"abcdb/internal/base/badinput"
)

// A document is a TOML file as a tree that keeps the order and the places of
// its keys.
type document struct {
	name, text string
	root       *node
}

// A path is a dotted key.
type path []string

func (p path) String() string { return badinput.Dotted(p...) }

func (p path) child(name string) path { return append(slices.Clone(p), name) }

// A node is a value, a list or a table.
type node struct {
	key path
	// value is nil for a table, a []*node for a list, and otherwise what the TOML
	// package makes of it.
	value    any
	children []*node // of a table
	// end is the offset just past its key in the text, or 0 if it has no place there.
	end      int
	override *Override
	// typedAs is the text of an override's whole value.
	typedAs string
}

func (n *node) isTable() bool { return n.value == nil }

func (n *node) items() ([]*node, bool) {
	items, isList := n.value.([]*node)
	return items, isList
}

// isEmpty reports whether a key is absent, or has nothing in it.
func (n *node) isEmpty() bool {
	if n == nil {
		return true
	}
	if items, isList := n.items(); isList {
		return len(items) == 0
	}
	return n.value == "" || n.isTable() && len(n.children) == 0
}

func (n *node) name() string { return n.key[len(n.key)-1] }

// find returns the node at a path below n, or nil.
func (n *node) find(path ...string) *node {
	if n == nil || len(path) == 0 {
		return n
	}
	for _, child := range n.children {
		if child.name() == path[0] {
			return child.find(path[1:]...)
		}
	}
	return nil
}

func (n *node) remove(name string) {
	n.children = slices.DeleteFunc(n.children, func(child *node) bool { return child.name() == name })
}

// has reports whether the file or an override gives a key.
func (d *document) has(path ...string) bool { return d.root.find(path...) != nil }

func emptyDocument(name string) *document { return &document{name: name, root: &node{}} }
