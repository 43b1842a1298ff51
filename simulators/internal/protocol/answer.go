package protocol

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strings"

	"abcdb/internal/base/numeric"
	"abcdb/sampler"
)

// An answer is a JSON object that a jsonl simulator printed.
type answer struct {
	id                           float64 // NaN if there is none
	output, distance             []float64
	columns                      []column // in place of output, if it has names
	hasOutput, hasDistance       bool
	errorText                    string
	hasError, hasEmptyError, odd bool   // odd: a list under some other key
	problem                      string // why it cannot be used
}

// isAnswer tells an answer from JSON that is log text.
func (a *answer) isAnswer() bool {
	return a.hasOutput || a.hasDistance || a.hasError || a.hasEmptyError
}

func (a *answer) result() reply {
	switch {
	case a.hasError:
		return failure(sampler.StatusError, a.errorText)
	case a.problem != "":
		return failure(sampler.StatusInvalid, a.problem)
	case !a.hasOutput && !a.hasDistance:
		return failure(sampler.StatusError, "the simulator reported an error, and gave no reason")
	case !a.hasDistance:
		return reply{Result: sampler.Result{Output: a.output}, columns: a.columns}
	case len(a.distance) != 1:
		return failure(sampler.StatusInvalid, `"distance" must be one number`)
	}
	if i := numeric.FirstNotFinite(a.output); i >= 0 {
		return failure(sampler.StatusInvalid, fmt.Sprintf("value %d of the output is %v", i+1, a.output[i]))
	}
	return reply{Result: sampler.Result{Output: a.output, Distance: a.distance[0], HasDistance: true}, columns: a.columns}
}

// A parser reads JSON along with the words that Python and R print for numbers
// that are not finite, which encoding/json refuses.
type parser struct {
	text []byte
	at   int
	// logLikelihood makes that key the output, whatever else there is.
	logLikelihood bool
}

// answer reads the object at the parser's place. If that is not well formed, it
// returns what it read up to the fault.
func (p *parser) answer() (a answer, ok bool) {
	a.id = math.NaN()
	settled := false
	ok = p.object(func(key []byte) bool {
		start := p.at
		switch name := string(key); {
		case name == `"id"`:
			var problem string
			id, ok := p.numbers("id", &problem)
			if len(id) == 1 && problem == "" {
				a.id = id[0]
			} else if word, quoted := bytes.CutPrefix(bytes.TrimSpace(p.text[start:p.at]), []byte(`"`)); quoted {
				if v, ok := parseNumber(bytes.TrimSuffix(word, []byte(`"`))); ok {
					a.id = v
				}
			}
			return ok
		case name == `"log_likelihood"` && p.logLikelihood:
			settled = true
			a.hasOutput, a.hasDistance = true, false
			a.columns, a.problem = nil, ""
			a.output, ok = p.numbers("log_likelihood", &a.problem)
		case name == `"output"` && !settled && p.peek() == '{':
			a.hasOutput = true
			a.columns, ok = p.columns(&a.problem)
		case name == `"output"` && !settled:
			a.hasOutput = true
			a.output, ok = p.numbers("output", &a.problem)
		case name == `"distance"` && !settled:
			a.hasDistance = true
			a.distance, ok = p.numbers("distance", &a.problem)
		case name == `"error"`:
			ok = p.skip(0)
			a.errorText = errorText(p.text[start:p.at])
			a.hasError, a.hasEmptyError = a.errorText != "", a.errorText == ""
		default:
			a.odd = a.odd || p.peek() == '['
			ok = p.skip(0)
		}
		return ok
	})
	return a, ok
}

// errorText returns the text of an "error", or "" for the values that say there
// was none.
func errorText(value []byte) string {
	text := string(bytes.TrimSpace(value))
	var list []string
	switch {
	case text == "null" || text == "false" || text == "{}":
		return ""
	case json.Unmarshal(value, &list) == nil:
		text = strings.Join(list, "\n")
	default:
		_ = json.Unmarshal(value, &text) // Anything but a string stays as it was printed.
	}
	if len(text) > tailBytes {
		text = text[:tailBytes/2] + " ... " + text[len(text)-tailBytes/2:]
	}
	return strings.TrimSpace(printable(text))
}

// columns reads an object of lists of numbers.
func (p *parser) columns(problem *string) (columns []column, ok bool) {
	columns = []column{}
	ok = p.object(func(key []byte) (ok bool) {
		var c column
		if json.Unmarshal(key, &c.name) != nil {
			return false
		}
		c.values, ok = p.numbers(excerpt([]byte(c.name)), &c.problem)
		if len(columns) < mostValues {
			columns = append(columns, c)
		} else {
			*problem = tooManyValues
		}
		return ok
	})
	return columns, ok
}

// numbers reads a flat list of numbers, or one number, which is how R prints a
// list of one. Other well-formed values set problem.
func (p *parser) numbers(key string, problem *string) (values []float64, ok bool) {
	item := func() bool {
		first := p.peek()
		start := p.at
		if !p.skip(0) {
			return false
		}
		word := p.text[start:p.at]
		v, ok := parseNumber(bytes.Trim(word, `"`))
		switch {
		case *problem != "":
		case first == '[' || first == '{':
			*problem = fmt.Sprintf("%q must be a flat list of numbers, row by row, but it holds %s", key, excerpt(word))
		case !ok || first == '"' && numeric.Finite(v): // jsonlite quotes NA and Inf
			*problem = fmt.Sprintf("value %d of %q is not a number: %s", len(values)+1, key, excerpt(word))
		case len(values) == mostValues:
			*problem = tooManyValues
		default:
			values = append(values, v)
		}
		return true
	}
	if p.peek() == '[' {
		ok = p.sequence('[', ']', item)
	} else {
		ok = item()
	}
	return values, ok
}
