package protocol

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"abcdb/sampler"
	"abcdb/sampler/dataset"
)

// A Call asks the program for one experiment.
type Call struct {
	// Inputs holds the values of the parameters, and then of the constants.
	Inputs []float64
	Seed   int32
	Part   *Part
}

// A Part is an experiment, as the program is told of it.
type Part struct {
	// Condition is "" if there are no conditions.
	Condition  string
	Times      []float64
	Covariates []dataset.Covariate
	// Size is the number of values to answer with, or 0 if any will do.
	Size int
	// Gaps lists the values that need not be finite, since the data lack them.
	Gaps []int
}

// A reply is what a program made of a call.
type reply struct {
	sampler.Result
	// columns replaces the Output, if the answer named them.
	columns []column
	// headers are the last lines of text before the numbers.
	headers []string
	// signalled tells that a signal from outside ended the program.
	signalled bool
}

type column struct {
	name   string
	values []float64
	// problem says why the values cannot be used, if they are wanted.
	problem string
}

// request is the line that a jsonl simulator reads.
func (p *Program) request(id int, c Call) []byte {
	b := make([]byte, 0, 96+40*len(c.Inputs)+8*len(c.Part.Times))
	b = strconv.AppendInt(append(b, `{"id": `...), int64(id), 10)
	b = strconv.AppendInt(append(b, `, "seed": `...), int64(c.Seed), 10)
	b = append(b, `, "theta": {`...)
	for i, parameter := range p.Parameters {
		b = parameter.appendValue(appendKey(b, i, parameter.Name), c.Inputs[i])
	}
	if p.ShortRequests {
		return append(b, "}}\n"...)
	}
	b = append(b, `}, "constants": {`...)
	for i, name := range p.Constants {
		b = appendNumber(appendKey(b, i, name), c.Inputs[len(p.Parameters)+i])
	}
	b = append(appendNumbers(append(b, `}, "times": [`...), c.Part.Times, ", "), ']')
	if len(c.Part.Covariates) > 0 {
		b = append(b, `, "covariates": {`...)
		for i, v := range c.Part.Covariates {
			b = append(appendNumbers(append(appendKey(b, i, v.Name), '['), v.Values, ", "), ']')
		}
		b = append(b, '}')
	}
	if c.Part.Condition != "" {
		quoted, _ := json.Marshal(c.Part.Condition)
		b = append(append(b, `, "condition": `...), quoted...)
	}
	return append(b, "}\n"...)
}

// appendKey begins the i-th member of an object. Names need no escapes.
func appendKey(b []byte, i int, name string) []byte {
	if i > 0 {
		b = append(b, ", "...)
	}
	return append(append(append(b, '"'), name...), `": `...)
}

// appendNumber writes a whole number as an integer, which a count has to be.
func appendNumber(b []byte, v float64) []byte {
	const exact = 1 << 53
	return Parameter{Integer: v > -exact && v < exact && v == float64(int64(v))}.appendValue(b, v)
}

func appendNumbers(b []byte, values []float64, between string) []byte {
	for i, v := range values {
		if i > 0 {
			b = append(b, between...)
		}
		b = appendNumber(b, v)
	}
	return b
}

// arguments returns the command of an args simulator, with its placeholders
// filled in.
func (p *Program) arguments(c Call) []string {
	var pairs []string
	for i, name := range p.placeholders() {
		var value []byte
		switch {
		case i < len(p.Parameters):
			value = p.Parameters[i].appendValue(nil, c.Inputs[i])
		case i < len(c.Inputs):
			value = appendNumber(nil, c.Inputs[i])
		case name == ConditionName:
			value = []byte(c.Part.Condition)
		default:
			value = strconv.AppendInt(nil, int64(c.Seed), 10)
		}
		pairs = append(pairs, "{"+name+"}", string(value))
	}
	args := slices.Clone(p.Command)
	filler := strings.NewReplacer(pairs...)
	for i := 1; i < len(args); i++ {
		if p.takesTimes(args[i]) {
			args[i] = strings.ReplaceAll(args[i], timesPlaceholder, string(appendNumbers(nil, c.Part.Times, ",")))
		}
		args[i] = filler.Replace(args[i])
	}
	return args
}
