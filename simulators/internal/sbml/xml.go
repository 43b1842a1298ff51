package sbml

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"abcdb/internal/base/badinput"
)

// The limits of a file. The largest curated models are a tenth of this size.
const (
	maxBytes    = 32 << 20
	maxElements = 1_000_000
	maxDepth    = 1000
)

// An element is one of SBML's core or of MathML.
type element struct {
	name string
	line int
	// attributes are those without a namespace.
	attributes []xml.Attr
	children   []*element
	// text has a "|" for each child, as "1 <sep/> 2" needs.
	text []byte
}

// A document is a file's tree, without its notes, annotations and packages.
type document struct {
	name string
	root *element
	// uses has the line on which each package is first used, and required tells
	// those that change the meaning of the rest.
	uses     map[string]int
	required map[string]bool
}

func (d *document) place(line int) badinput.Place {
	return badinput.Elsewhere(fmt.Sprintf("%s, line %d", d.name, line))
}

func (d *document) errorf(line int, format string, args ...any) error {
	return badinput.Errorf("%s: %w", d.place(line), fmt.Errorf(format, args...))
}

// packageOf gives "comp" for that package's namespace, and "" for the core's.
func packageOf(namespace string) string {
	rest, ok := strings.CutPrefix(namespace, "http://www.sbml.org/sbml/level3/")
	if parts := strings.Split(rest, "/"); ok && len(parts) > 1 && parts[1] != "core" {
		return parts[1]
	}
	return ""
}

// parse knows only XML's five own entities, so it neither expands nor fetches.
func parse(name string, data []byte) (*document, error) {
	d := &document{name: name, uses: map[string]int{}, required: map[string]bool{}}
	if len(data) > maxBytes {
		return nil, fmt.Errorf("%s: the file is larger than the limit of %d MiB", name, maxBytes>>20)
	}
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.CharsetReader = func(charset string, input io.Reader) (io.Reader, error) {
		encoding, err := htmlindex.Get(charset)
		if err != nil {
			return nil, err
		}
		return encoding.NewDecoder().Reader(input), nil
	}
	// open has nil for each element that is passed over.
	open := []*element{{}}
	for count := 0; ; {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return d, d.setRoot(open[0], line)
		}
		if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
			return nil, d.errorf(syntax.Line, "the XML is broken: %s", strings.Replace(syntax.Msg, "unexpected EOF", "the file ends too early", 1))
		} else if err != nil {
			return nil, d.errorf(line, "%w", err)
		}
		parent := open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			if len(open) > maxDepth {
				return nil, d.errorf(line, "the XML is nested deeper than the limit of %d levels", maxDepth)
			}
			e := d.open(parent, token, line)
			open = append(open, e)
			if e != nil {
				count++
			}
			if count > maxElements {
				return nil, d.errorf(line, "the model has more than the limit of %d elements", maxElements)
			}
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if parent != nil && (parent.name == "cn" || parent.name == "ci") {
				parent.text = append(parent.text, token...)
			}
		}
	}
}

var remarks = []string{"notes", "annotation", "annotation-xml", "message"}

// open adds an element to its parent, unless it is to be passed over.
func (d *document) open(parent *element, start xml.StartElement, line int) *element {
	if parent == nil || slices.Contains(remarks, start.Name.Local) {
		return nil
	}
	use := func(name string) {
		if d.uses[name] == 0 {
			d.uses[name] = line
		}
	}
	if name := packageOf(start.Name.Space); name != "" {
		use(name)
		// Flux balance calls itself optional, yet its objectives are the model.
		d.required[name] = d.required[name] || start.Name.Local == "listOfObjectives"
		return nil
	}
	e := &element{name: start.Name.Local, line: line}
	for _, a := range start.Attr {
		switch name := packageOf(a.Name.Space); {
		case a.Name.Space == "" || name == "" && a.Name.Space == start.Name.Space:
			e.attributes = append(e.attributes, a)
		case name != "" && a.Name.Local == "required":
			d.required[name] = a.Value == "true" || a.Value == "1"
		case name != "":
			use(name)
		}
	}
	parent.children = append(parent.children, e)
	if parent.name == "cn" || parent.name == "ci" {
		parent.text = append(parent.text, '|')
	}
	return e
}

func (d *document) setRoot(top *element, line int) error {
	switch {
	case len(top.children) == 0:
		return d.errorf(line, "this is not SBML: the file holds no XML")
	case top.children[0].name != "sbml":
		return d.errorf(top.children[0].line, "this is not SBML: the file begins with <%s>", top.children[0].name)
	case len(top.children) > 1:
		return d.errorf(top.children[1].line, "<%s> stands after the end of the SBML", top.children[1].name)
	}
	d.root = top.children[0]
	return nil
}

// attribute returns an attribute's value, or "".
func (e *element) attribute(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name {
			return strings.TrimSpace(a.Value)
		}
	}
	return ""
}

// child returns the child of the given name, or nil, as it does if e is nil.
func (e *element) child(name string) *element {
	if e != nil {
		for _, c := range e.children {
			if c.name == name {
				return c
			}
		}
	}
	return nil
}

// list returns the members of a child such as listOfSpecies.
func (e *element) list(name string) []*element {
	if list := e.child(name); list != nil {
		return list.children
	}
	return nil
}

func parseNumber(text string) (float64, bool) {
	v, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	return v, err == nil
}
