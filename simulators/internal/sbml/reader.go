package sbml

import (
	"cmp"
	"regexp"
	"slices"

	"abcdb/internal/base/suggest"
)

// A reader keeps its first mistake, and then goes on harmlessly.
type reader struct {
	*Model
	functions map[string]*element
	// calls holds the functions that are being expanded, and nodes counts the
	// pieces of MathML so far.
	calls          []string
	nodes, nesting int
	err            error
}

func (r *reader) fail(line int, format string, args ...any) {
	if r.err == nil {
		r.err = r.errorf(line, format, args...)
	}
}

func (r *reader) flag(e *element, name string, otherwise bool) bool {
	switch text := e.attribute(name); text {
	case "true", "1":
		return true
	case "false", "0":
		return false
	case "":
	default:
		r.fail(e.line, "%s is %q; it must be true or false", name, text)
	}
	return otherwise
}

func (r *reader) id(e *element) string {
	id := e.attribute("id")
	if !idPattern.MatchString(id) {
		r.fail(e.line, "<%s> has the id %q; an id holds letters, digits and underscores, and starts with no digit", e.name, id)
	}
	return id
}

// find returns the symbol of an id, or a stand-in after a mistake. With a kind,
// it must be of that kind.
func (r *reader) find(line int, id, kind string) *symbol {
	s := r.byID[id]
	if s != nil && !s.local && (kind == "" || s.Kind == kind) {
		return s
	}
	if r.err == nil {
		known := slices.DeleteFunc(r.Names(), func(id string) bool { return r.byID[id].local || kind != "" && r.byID[id].Kind != kind })
		r.fail(line, "%w", suggest.Unknown(cmp.Or(kind, "id"), id, known))
	}
	return new(symbol)
}

var idPattern = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]*$`)
