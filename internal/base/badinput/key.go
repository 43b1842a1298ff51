package badinput

import (
	"regexp"
	"strconv"
	"strings"
)

var bareKey = regexp.MustCompile(`^[A-Za-z0-9_-]+$`)

// Key spells a dotted key of the problem file as TOML does, for a message to begin with.
func Key(names ...string) string {
	parts := make([]string, len(names))
	for i, name := range names {
		parts[i] = name
		if !bareKey.MatchString(name) {
			parts[i] = strconv.Quote(name)
		}
	}
	return strings.Join(parts, ".")
}
