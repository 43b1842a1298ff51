package badinput

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// A Place is where something was written.
type Place struct {
	// Key is a dotted key of the problem file, or "" for a place outside it.
	Key string
	// Item counts from 1 in the list that the key holds, or is 0.
	Item int
	// Detail follows the key in a message.
	Detail string
}

// Key returns the place of a dotted key, or of names that the user chose below it.
func Key(dotted string, names ...string) Place {
	if len(names) > 0 {
		dotted += "." + Dotted(names...)
	}
	return Place{Key: dotted}
}

// Elsewhere returns a place outside the problem file, such as a line of another file.
func Elsewhere(where string) Place { return Place{Detail: where} }

// Nth returns the place of a list's item, such as reaction 3.
func (p Place) Nth(noun string, n int) Place {
	p.Item = n
	return p.With(fmt.Sprintf(", %s %d", noun, n))
}

// With adds to the detail.
func (p Place) With(detail string) Place {
	p.Detail += detail
	return p
}

// IsZero reports whether p is no place at all.
func (p Place) IsZero() bool { return p == Place{} }

func (p Place) String() string { return p.Key + p.Detail }

func (p Place) moved(from, to string) Place {
	if rest, found := strings.CutPrefix(p.Key, from+"."); found {
		p.Key = to + "." + rest
	}
	return p
}

var bareKey = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)

// Dotted spells a key as TOML does.
func Dotted(names ...string) string {
	parts := make([]string, len(names))
	for i, name := range names {
		parts[i] = name
		if !bareKey.MatchString(name) {
			parts[i] = strconv.Quote(name)
		}
	}
	return strings.Join(parts, ".")
}
