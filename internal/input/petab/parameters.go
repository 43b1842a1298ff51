package petab

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"abcdb/internal/base/numeric"
	"abcdb/sampler"
	"abcdb/simulators/description"
)

var truths = map[string]bool{"1": true, "1.0": true, "true": true, "0": false, "0.0": false, "false": false}

func (r *reader) readParameters(rows []row) error {
	r.parameters = map[string]string{}
	taken := map[string]bool{} // in lower case
	for _, row := range rows {
		id, err1 := row.id("parameterId")
		nominal, err2 := row.number("nominalValue")
		lower, err3 := row.number("lowerBound")
		upper, err4 := row.number("upperBound")
		if err := cmp.Or(err1, err2, err3, err4); err != nil {
			return err
		}
		symbol, inModel := r.symbol(id)
		estimate, isTruth := truths[strings.ToLower(row.get("estimate"))]
		if estimate && lower == upper {
			estimate, nominal = false, lower
		}
		switch _, twice := r.parameters[id]; {
		case twice:
			return row.errorf("the parameter %s is given twice", id)
		case !isTruth:
			return row.errorf("estimate is %.40q; it must be 1 or 0, or true or false", row.get("estimate"))
		case symbol.Ruled:
			return row.errorf("a rule of the model sets %s, so it cannot be in the parameter table", id)
		case !estimate && !numeric.Finite(nominal):
			return row.errorf("%s is not estimated, so it needs a finite nominalValue", id)
		case !estimate:
			r.parameters[id] = cmp.Or(symbol.ID, id)
			r.Model.Constants = append(r.Model.Constants, description.Constant{Name: r.parameters[id], Value: nominal})
			continue
		}
		prior, err := r.prior(row, lower, upper)
		if err != nil {
			return row.errorf("%s: %w", id, err)
		}
		p := sampler.Parameter{Name: id, Prior: prior}
		p.Name = r.freeName(p, taken, rows)
		r.parameters[id] = p.Name
		if inModel && symbol.ID != p.Name {
			r.aliases = append(r.aliases, description.Definition{Name: symbol.ID, Expression: p.Name})
		}
		r.Parameters, r.Nominal = append(r.Parameters, p), append(r.Nominal, nominal)
	}
	return nil
}

// freeName returns the parameter's id, or, if the results cannot have such a
// column, that with underscores after it.
func (r *reader) freeName(p sampler.Parameter, taken map[string]bool, rows []row) string {
	const mostUnderscores = 3
	id := p.Name
	isOther := func(name string) bool {
		_, inModel := r.symbols[name]
		return inModel || slices.ContainsFunc(rows, func(row row) bool { return row.get("parameterId") == name })
	}
	for range mostUnderscores {
		if !taken[strings.ToLower(p.Name)] && sampler.ValidateParameters([]sampler.Parameter{p}) == nil && (p.Name == id || !isOther(p.Name)) {
			break
		}
		p.Name += "_"
	}
	taken[strings.ToLower(p.Name)] = true
	if p.Name != id {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the parameter %s is called %s here, since the results have another column of its name", id, p.Name))
	}
	return p.Name
}
