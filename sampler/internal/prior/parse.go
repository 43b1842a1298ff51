package prior

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
)

// Parse reads one of the families with its arguments, or truncated(prior, lo, hi).
// Arguments may be arithmetic, and the bounds of a truncation may be inf or -inf.
func Parse(text string) (Prior, error) {
	const longest = 2000
	if len(text) > longest {
		return Prior{}, badinput.Errorf("prior %.100q: it is longer than %d characters", text, longest)
	}
	p, err := parse(text)
	if err != nil {
		return Prior{}, badinput.Errorf("prior %.100q: %v", text, err)
	}
	return p, nil
}

func parse(text string) (Prior, error) {
	name, rest, opened := strings.Cut(text, "(")
	list, closed := strings.CutSuffix(strings.TrimSpace(rest), ")")
	if !opened || !closed {
		return Prior{}, errors.New(`write a distribution with its arguments, such as "uniform(0, 1)"`)
	}
	name, fields := strings.ToLower(strings.TrimSpace(name)), splitArguments(list)
	f, numbers, err := familyOf(name, fields)
	if err != nil {
		return Prior{}, err
	}
	values := make([]float64, len(numbers))
	for i, field := range numbers {
		v, err := evaluate(field)
		if err != nil {
			return Prior{}, fmt.Errorf("%s must be a finite number, not %.40q: %w", f.arguments[i], field, err)
		}
		mayBeInfinite := strings.HasPrefix(name, "trunc") && i >= len(numbers)-2
		if math.IsNaN(v) || math.IsInf(v, 0) && !mayBeInfinite {
			return Prior{}, fmt.Errorf("%s must be a finite number, not %.40q", f.arguments[i], field)
		}
		values[i], numbers[i] = v, strconv.FormatFloat(v, 'g', -1, 64)
	}
	p, err := f.build(values)
	if err != nil {
		return Prior{}, err
	}
	if s := p.spread(); !(1e-140 < s && s < 1e140) || !numeric.Finite(p.logDensity(p.Quantile(0.5))) {
		return Prior{}, errors.New("it is too narrow or too wide for floating-point numbers; rescale the parameter")
	}
	p.text = name + "(" + strings.Join(fields, ", ") + ")"
	return p, nil
}

// familyOf also returns the fields that are numbers. It rewrites a field that is
// a prior.
func familyOf(name string, fields []string) (family, []string, error) {
	if name == "truncated" {
		if len(fields) != 3 {
			return family{}, nil, errors.New("the form is truncated(prior, lo, hi)")
		}
		whole, err := parse(fields[0])
		fields[0] = whole.text
		return family{[]string{"lo", "hi"}, func(a []float64) (Prior, error) { return truncate(whole, a[0], a[1]) }}, fields[1:], err
	}
	f, known := families[name]
	if !known {
		return f, nil, suggest.Unknown("distribution", name, append(slices.Sorted(maps.Keys(families)), "truncated"))
	}
	if len(fields) != len(f.arguments) {
		return f, nil, fmt.Errorf("the form is %s(%s)", name, strings.Join(f.arguments, ", "))
	}
	return f, fields, nil
}

// splitArguments cuts at the commas that no bracket encloses.
func splitArguments(list string) (fields []string) {
	depth, start := 0, 0
	for i, c := range list {
		switch {
		case c == '(':
			depth++
		case c == ')':
			depth--
		case c == ',' && depth == 0:
			fields, start = append(fields, strings.TrimSpace(list[start:i])), i+1
		}
	}
	return append(fields, strings.TrimSpace(list[start:]))
}
