package problem

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"abcdb/internal/badinput"
)

// A document is a TOML file as a tree that keeps the order and the places of
// its keys.
type document struct {
	name, text string
	root       *node
}

// A path is a dotted key.
type path []string

func (p path) String() string { return badinput.Key(p...) }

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

func parseDocument(name, text string) (*document, error) {
	root, err := parseTree(text)
	if err != nil && strings.Contains(text, "\u00a0") { // as pasted from a web page
		return parseDocument(name, strings.ReplaceAll(text, "\u00a0", " "))
	}
	if e, ok := errors.AsType[syntaxError](err); ok {
		line := lineAt(text, e.offset)
		return nil, fmt.Errorf("%s: line %d: %w%s", name, line, e, syntaxHint(strings.Split(text, "\n")[line-1]))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return &document{name, text, root}, nil
}

func lineAt(text string, offset int) int {
	return 1 + strings.Count(text[:min(offset, len(text))], "\n")
}

var (
	curlyQuote   = regexp.MustCompile(`^[^#"']*[“”„‘’]`)
	decimalComma = regexp.MustCompile(`^[^#"'\[{]*=\s*-?\d+,\d`)
	unquotedText = regexp.MustCompile(`^[^#"'=]*=\s*\[?\s*\d*\pL`)
	windowsPath  = regexp.MustCompile(`^[^#]*"[^"]*\\`)
	spacedName   = regexp.MustCompile(`^\s*\[?[\w.]*(\w +\w|[^\x00-\x7f])[^"'=\]]*[=\]]`)
)

// syntaxHint recognises the commonest slips of people who are new to TOML.
func syntaxHint(line string) string {
	switch {
	case curlyQuote.MatchString(line):
		return `; use straight quotes, "like these"`
	case spacedName.MatchString(line):
		return `; a name with spaces or accents needs "quotes"`
	case decimalComma.MatchString(line):
		return "; write numbers with a decimal point, and no commas"
	case unquotedText.MatchString(line):
		return `; text needs "quotes"`
	case windowsPath.MatchString(line):
		return `; write a path with / or in 'single quotes'`
	}
	return ""
}
