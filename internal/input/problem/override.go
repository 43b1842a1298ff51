package problem

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"abcdb/internal/base/badinput"
)

// An Override replaces or adds one key of a problem file.
type Override struct {
	// Flag names it in messages, such as "--epsilon".
	Flag string
	// Key is dotted, such as "sampler.epsilon".
	Key string
	// Value is a TOML value or a bare word.
	Value string
	// Path makes Value a path from the current folder, to take as it is.
	Path bool
}

// ParseSet reads the argument of --set.
func ParseSet(assignment string) (Override, error) {
	key, value, found := strings.Cut(assignment, "=")
	if key = strings.TrimSpace(key); !found || key == "" {
		return Override{}, badinput.Errorf("--set %.80q: write section.key=VALUE, such as sampler.warmup=2000", assignment)
	}
	return Override{Flag: "--set", Key: key, Value: strings.TrimSpace(value)}, nil
}

// rivals are keys of [sampler] that exclude each other.
var rivals = map[string]string{"sampler.epsilon": "epsilon_quantile", "sampler.epsilon_quantile": "epsilon"}

func (d *document) apply(o Override) error {
	key := splitKey(o.Key)
	if slices.Contains(key, "") || len(key) > maxNesting {
		return fmt.Errorf("%s: %.80q is not a key; write section.key", o.Flag, o.Key)
	}
	value, err := o.parse()
	if err != nil {
		return fmt.Errorf("%s: %s: %w", o.Flag, o.Key, err)
	}
	parent := d.root
	for i, name := range key {
		if !parent.isTable() {
			return fmt.Errorf("%s: %s is not a table, so it has no key %q", o.Flag, parent.key, name)
		}
		child := parent.find(name)
		if child == nil {
			child = &node{key: key[:i+1], override: &o}
			parent.children = append(parent.children, child)
		}
		parent = child
	}
	*parent = *value
	parent.adopt(key, &o)
	parent.typedAs = o.Value
	if name, ok := rivals[o.Key]; ok {
		if rival := d.root.find("sampler", name); rival != nil && rival.override == nil {
			d.root.find("sampler").remove(name)
		}
	}
	return nil
}

// splitKey cuts a key at its dots, other than those in quotes.
func splitKey(key string) path {
	parts, quoted := path{""}, false
	for _, r := range key {
		switch {
		case r == '"':
			quoted = !quoted
		case r == '.' && !quoted:
			parts = append(parts, "")
		default:
			parts[len(parts)-1] += string(r)
		}
	}
	return parts
}

// adopt gives a parsed value its place in the document.
func (n *node) adopt(key path, o *Override) {
	n.key, n.override = key, o
	items, _ := n.items()
	for _, item := range items {
		item.adopt(key, o)
	}
	for _, child := range n.children {
		child.adopt(key.child(child.name()), o)
	}
}

func (o Override) parse() (*node, error) {
	word := &node{value: o.Value}
	if o.Path {
		return word, nil
	}
	root, err := parseTree("value = " + o.Value)
	structured := o.Value != "" && strings.ContainsAny(o.Value[:1], `[{"'`)
	switch {
	case err == nil && len(root.children) == 1 && (structured || !strings.Contains(o.Value, "#")):
		return root.children[0], nil
	case !structured:
		return word, nil
	}
	if e, ok := errors.AsType[syntaxError](err); ok {
		return nil, fmt.Errorf("%.80q is not a TOML value: %w; the shell may have removed its quotes", o.Value, e)
	}
	return nil, fmt.Errorf("%.80q is not one TOML value", o.Value)
}

// ParseCount reads a flag's positive whole number, such as 20000 or 2e4.
func ParseCount(flag, value string) (int64, error) {
	return parseFlag(flag, value, positive(whole[int64]))
}

// ParseDuration reads a flag's positive length of time.
func ParseDuration(flag, value string) (time.Duration, error) {
	return parseFlag(flag, value, positive(duration))
}

func parseFlag[T any](flag, value string, parse parser[T]) (v T, err error) {
	o := Override{Value: value}
	n, err := o.parse()
	if err == nil {
		n.typedAs = value
		v, err = parse(n)
	}
	if err != nil {
		return v, badinput.Errorf("%s: %w", flag, err)
	}
	return v, nil
}
