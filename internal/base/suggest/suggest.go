// Package suggest finds the valid name that a mistyped one was meant to be.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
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
	const longestList = 12
	switch {
	case len(known) == 0:
		return fmt.Errorf("unknown %s %q", kind, name)
	case len(known) == 1 || len(known) > longestList:
		return fmt.Errorf("unknown %s %q; did you mean %q?", kind, name, Nearest(name, known))
	}
	return fmt.Errorf("unknown %s %q; did you mean %q? (one of: %s)", kind, name, Nearest(name, known), strings.Join(known, ", "))
}
