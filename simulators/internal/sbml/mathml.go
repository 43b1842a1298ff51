package sbml

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"abcdb/internal/base/suggest"
	"abcdb/simulators/internal/formula"
)

// The limits of all math in a file, once its functions are expanded.
const (
	maxNodes   = 1_000_000
	maxCalls   = 100
	maxNesting = 10_000
)

// A scope holds local parameters, or the arguments of a function, which sees
// nothing else.
type scope struct {
	names  map[string]*formula.Node
	global bool
}

var globals = scope{global: true}

const csymbols = "http://www.sbml.org/sbml/symbols/"

var constants = map[string]float64{
	"true": 1, "false": 0, "pi": math.Pi, "exponentiale": math.E, "infinity": math.Inf(1), "notanumber": math.NaN(),
	csymbols + "avogadro": 6.02214179e23,
}

// spelling is an element's name, or the address of a csymbol.
func spelling(e *element) string {
	if e.name == "csymbol" {
		return e.attribute("definitionURL")
	}
	return e.name
}

func (e *element) word() string { return strings.TrimSpace(string(e.text)) }

// only reads the one expression that an element holds.
func (r *reader) only(e *element, names scope) *formula.Node {
	if len(e.children) != 1 {
		r.fail(e.line, "<%s> must hold one expression, and holds %d", e.name, len(e.children))
		return zero
	}
	return r.math(e.children[0], names)
}

func (r *reader) math(e *element, names scope) *formula.Node {
	r.nodes, r.nesting = r.nodes+1, r.nesting+1
	defer func() { r.nesting-- }()
	if r.nodes > maxNodes || r.nesting > maxNesting {
		r.fail(e.line, "with its functions expanded, the math has more than the limit of %d terms, or of %d levels", maxNodes, maxNesting)
	}
	if r.err != nil {
		return zero
	}
	name := spelling(e)
	if v, ok := constants[name]; ok {
		return formula.Number(v)
	}
	switch name {
	case "cn":
		return formula.Number(r.number(e))
	case "ci":
		if local := names.names[e.word()]; local != nil {
			return local
		}
		if !names.global {
			r.fail(e.line, "unknown id %q: a function sees only its arguments", e.word())
		}
		return formula.Name(r.find(e.line, e.word(), "").ID)
	case csymbols + "time":
		return formula.Apply(formula.OpTime)
	case "semantics":
		return r.only(e, names)
	case "piecewise":
		return r.piecewise(e, names)
	case "apply":
		return r.apply(e, names)
	}
	r.fail(e.line, "<%s> is not a value in SBML's MathML", name)
	return zero
}

func (r *reader) number(e *element) float64 {
	text, kind := e.word(), e.attribute("type")
	first, second, _ := strings.Cut(text, "|")
	v, ok := parseNumber(text)
	switch base := e.attribute("base"); {
	case base != "" && base != "10":
		radix, _ := strconv.Atoi(base)
		whole, err := strconv.ParseInt(text, radix, 64)
		v, ok = float64(whole), err == nil && radix > 1
	case kind == "e-notation":
		// The mantissa may have an exponent of its own.
		if v, ok = parseNumber(strings.TrimSpace(first) + "e" + strings.TrimSpace(second)); !ok {
			mantissa, isNumber := parseNumber(first)
			exponent, err := strconv.Atoi(strings.TrimSpace(second))
			v, ok = mantissa*math.Pow10(exponent), isNumber && err == nil
		}
	case kind == "rational":
		numerator, isNumber := parseNumber(first)
		v, ok = parseNumber(second)
		v, ok = numerator/v, ok && isNumber
	}
	if !ok {
		r.fail(e.line, "%q is not a number", strings.ReplaceAll(text, "|", "<sep/>"))
	}
	return v
}

// piecewise is undefined where no piece holds.
func (r *reader) piecewise(e *element, names scope) *formula.Node {
	value := formula.Number(math.NaN())
	for i, piece := range slices.Backward(e.children) {
		switch {
		case piece.name == "otherwise" && i == len(e.children)-1:
			value = r.only(piece, names)
		case piece.name == "piece" && len(piece.children) == 2:
			value = formula.Apply(formula.OpIf, r.math(piece.children[1], names), r.math(piece.children[0], names), value)
		default:
			r.fail(piece.line, "<piecewise> holds pieces of a value and a condition, and then perhaps one <otherwise>")
		}
	}
	return value
}

func (r *reader) apply(e *element, names scope) *formula.Node {
	if len(e.children) == 0 {
		r.fail(e.line, "<apply> is empty")
		return zero
	}
	head, name := e.children[0], spelling(e.children[0])
	var args []*formula.Node
	var qualifier *formula.Node
	for _, c := range e.children[1:] {
		if qualifier == nil && (name == "root" && c.name == "degree" || name == "log" && c.name == "logbase") {
			qualifier = r.only(c, names)
		} else {
			args = append(args, r.math(c, names))
		}
	}
	op, known := operators[name]
	switch {
	case name == "ci":
		return r.call(head, args)
	case name == csymbols+"rateOf" && len(args) == 1:
		return r.rateOf(head, args[0])
	case !known:
		r.fail(head.line, "<%s> with %d argument(s) is not a function in SBML's MathML", name, len(args))
	case len(args) < op.least || len(args) > op.most:
		r.fail(head.line, "<%s> cannot take %d argument(s)", name, len(args))
	case qualifier != nil:
		return op.build([]*formula.Node{args[0], qualifier})
	default:
		return op.build(args)
	}
	return zero
}

func (r *reader) rateOf(e *element, of *formula.Node) *formula.Node {
	if of.Op != formula.OpName {
		r.fail(e.line, "rateOf takes an id, and no other expression")
	}
	return formula.Name(property("rateOf", of.Text))
}

// call writes a function's body out for its arguments.
func (r *reader) call(head *element, args []*formula.Node) *formula.Node {
	id := head.word()
	definition := r.functions[id]
	if i := slices.Index(r.calls, id); i >= 0 {
		r.fail(head.line, "the functions form a cycle: %s calls %s", strings.Join(r.calls[i:], " calls "), id)
	} else if len(r.calls) >= maxCalls {
		r.fail(head.line, "functions call each other deeper than the limit of %d levels", maxCalls)
	}
	if definition == nil && r.err == nil {
		r.fail(head.line, "%w", suggest.Unknown("function", id, slices.Sorted(maps.Keys(r.functions))))
	}
	body := definition.child("math")
	lambda := body.child("lambda")
	if lambda == nil {
		lambda = body.child("semantics").child("lambda")
	}
	if lambda == nil || len(lambda.children) == 0 {
		r.fail(head.line, "the function %s has no definition", id)
		return zero
	}
	last := len(lambda.children) - 1
	names := scope{names: map[string]*formula.Node{}}
	if last != len(args) {
		r.fail(head.line, "the function %s takes %d argument(s), not %d", id, last, len(args))
		return zero
	}
	for i, bound := range lambda.children[:last] {
		if bound.name != "bvar" || bound.child("ci") == nil {
			r.fail(bound.line, "a <lambda> holds one <bvar> with a <ci> for each argument, and then its body")
			return zero
		}
		names.names[bound.child("ci").word()] = args[i]
	}
	r.calls = append(r.calls, id)
	defer func() { r.calls = r.calls[:len(r.calls)-1] }()
	return r.math(lambda.children[last], names)
}
