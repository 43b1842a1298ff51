package problem

import (
	"errors"
	"fmt"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"
)

const (
	maxNesting = 100
	maxKeys    = 10_000
)

var errTooDeep = fmt.Errorf("its brackets or keys nest more than %d deep", maxNesting)

// A syntaxError is a fault at an offset in TOML text.
type syntaxError struct {
	offset  int
	message string
}

func (e syntaxError) Error() string { return e.message }

// A treeBuilder turns the parser's expressions into nodes. The library's own
// decoder would lose the order and the places of the keys.
type treeBuilder struct {
	parser unstable.Parser
	keys   int
	// headed holds the tables that have had their [header].
	headed map[*node]bool
}

func parseTree(text string) (*node, error) {
	b, root := treeBuilder{headed: map[*node]bool{}}, &node{}
	b.parser.Reset([]byte(text))
	for table := root; b.parser.NextExpression(); {
		var err error
		if e := b.parser.Expression(); e.Kind == unstable.KeyValue {
			err = b.assign(table, e, 0)
		} else {
			table, err = b.open(root, e)
		}
		if err != nil {
			return nil, err
		}
	}
	if e, ok := errors.AsType[*unstable.ParserError](b.parser.Error()); ok {
		offset := len(text)
		if len(e.Highlight) > 0 {
			offset = int(b.parser.Range(e.Highlight).Offset)
		}
		return nil, syntaxError{offset, e.Message}
	}
	return root, b.parser.Error()
}

func end(n *unstable.Node) int { return int(n.Raw.Offset + n.Raw.Length) }

// descend returns the node that an expression's key names below a table, and
// whether it is new.
func (b *treeBuilder) descend(n *node, e *unstable.Node) (_ *node, isNew bool, err error) {
	for parts := e.Key(); parts.Next(); {
		name, at := string(parts.Node().Data), end(parts.Node())
		if items, _ := n.items(); len(items) > 0 && b.headed[n] {
			n = items[len(items)-1]
		}
		if !n.isTable() {
			return nil, false, syntaxError{at, fmt.Sprintf("%.80s has a value already, so it cannot be a table", n.key)}
		}
		child := n.find(name)
		if isNew = child == nil; isNew {
			if b.keys++; b.keys > maxKeys {
				return nil, false, fmt.Errorf("it has more than the limit of %d keys", maxKeys)
			}
			if len(n.key) == maxNesting {
				return nil, false, errTooDeep
			}
			child = &node{key: n.key.child(name), end: at}
			n.children = append(n.children, child)
		}
		n = child
	}
	return n, isNew, nil
}

func keyEnd(e *unstable.Node) int {
	parts := e.Key()
	parts.Next()
	return end(parts.Node())
}

func givenTwice(n *node, e *unstable.Node) error {
	return syntaxError{keyEnd(e), fmt.Sprintf("%.80s is given twice", n.key)}
}

// open returns the table that a [header] or a [[header]] begins.
func (b *treeBuilder) open(root *node, e *unstable.Node) (*node, error) {
	n, isNew, err := b.descend(root, e)
	if err != nil {
		return nil, err
	}
	switch items, isList := n.items(); {
	case e.Kind == unstable.ArrayTable && (isNew || isList && b.headed[n]):
		item := &node{key: n.key, end: keyEnd(e)}
		n.value, b.headed[n] = append(items, item), true
		return item, nil
	case e.Kind == unstable.Table && n.isTable() && !b.headed[n]:
		n.end, b.headed[n] = keyEnd(e), true
		return n, nil
	}
	return nil, givenTwice(n, e)
}

func (b *treeBuilder) assign(table *node, e *unstable.Node, depth int) error {
	n, isNew, err := b.descend(table, e)
	if err != nil {
		return err
	}
	if !isNew {
		return givenTwice(n, e)
	}
	return b.fill(n, e.Value(), depth)
}

func (b *treeBuilder) fill(n *node, value *unstable.Node, depth int) (err error) {
	if depth > maxNesting {
		return errTooDeep
	}
	switch value.Kind {
	case unstable.String:
		n.value = string(value.Data)
	case unstable.InlineTable:
		for entries := value.Children(); err == nil && entries.Next(); {
			err = b.assign(n, entries.Node(), depth+1)
		}
	case unstable.Array:
		var items []*node
		for values := value.Children(); err == nil && values.Next(); {
			item := &node{key: n.key, end: max(n.end, end(values.Node()))}
			items, err = append(items, item), b.fill(item, values.Node(), depth+1)
		}
		n.value = items
	default: // the parser leaves numbers and dates as they were written
		var scalar struct{ V any }
		if err := toml.Unmarshal(append([]byte("V="), value.Data...), &scalar); err != nil {
			return syntaxError{n.end, strings.TrimPrefix(err.Error(), "toml: ")}
		}
		n.value = scalar.V
	}
	return err
}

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
