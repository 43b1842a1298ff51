package problem

import (
	"errors"
	"strings"

	"abcdb/internal/base/suggest"
)

// decode stores the entries of a table in its fields. The sections serve to
// find a key that was put in the wrong one.
func (d *document) decode(table *node, fields, sections []field) error {
	for _, n := range table.children {
		var err error
		switch f, known := named(fields, n.name()); {
		case !known:
			return d.unknownKey(n, fields, sections)
		case f.store != nil:
			err = f.store(n)
		case !n.isTable():
			err = n.mustBe("a table, which begins with the line [" + f.name + "]")
		default:
			if err := d.decode(n, f.fields, sections); err != nil {
				return err
			}
		}
		if _, placed := errors.AsType[placedError](err); placed {
			return err
		}
		if err != nil {
			n = culprit(n, err)
			return d.fault(n, "%s: %w", n.key, err)
		}
	}
	return nil
}

func (d *document) unknownKey(n *node, fields, sections []field) error {
	for _, s := range sections {
		if _, ok := named(s.fields, n.name()); ok {
			return d.fault(n, "unknown key %.80q; did you mean %q? It belongs under [%s]", n.key, s.name+"."+n.name(), s.name)
		}
	}
	if len(n.key) == 1 {
		return d.fault(n, "%w", suggest.Unknown("section", n.name(), names(fields)))
	}
	nearest := suggest.Nearest(strings.ReplaceAll(n.name(), "-", "_"), names(fields))
	return d.fault(n, "unknown key %.80q; did you mean %q?", n.key, n.key[0]+"."+nearest)
}
