// Package suggest finds the valid name that a mistyped one was meant to be.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"

	"abcdb/internal/base/badinput"
)

// longestCompared keeps the quadratic edit distance quick on absurd input.
const longestCompared = 100

// Nearest returns the known name closest to name, or "" if there are none.
func Nearest(name string, known []string) string {
	name = strings.ToLower(name[:min(len(name), longestCompared)])
	best, least := "", 0
	for i, candidate := range known {
		d := levenshtein.ComputeDistance(name, strings.ToLower(candidate))
		if i == 0 || d < least {
			best, least = candidate, d
		}
	}
	return best
}

// Unknown reports a name that is not among the known ones of its kind, such as
// "method", with the nearest one.
func Unknown(kind, name string, known []string) error {
	return fmt.Errorf("unknown %s %q%s", kind, name, hint(name, known))
}

// UnknownValue is [Unknown] for the value of a key of the problem file.
func UnknownValue(key, value string, known []string) error {
	return badinput.Errorf("unknown %s %q%s", badinput.Key(key), value, hint(value, known))
}

func hint(name string, known []string) string {
	const longestList = 12
	switch {
	case len(known) == 0:
		return ""
	case len(known) == 1 || len(known) > longestList:
		return fmt.Sprintf("; did you mean %q?", Nearest(name, known))
	}
	return fmt.Sprintf("; did you mean %q? (one of: %s)", Nearest(name, known), strings.Join(known, ", "))
}
