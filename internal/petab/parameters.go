package petab

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"abcdb/internal/numeric"
	"abcdb/internal/suggest"
	"abcdb/sampler"
	"abcdb/simulators"
)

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
		estimate, clear := map[string]bool{"1": true, "1.0": true, "true": true, "0": false, "0.0": false, "false": false}[strings.ToLower(row.get("estimate"))]
		if estimate && lower == upper {
			estimate, nominal = false, lower
		}
		switch _, twice := r.parameters[id]; {
		case twice:
			return row.errorf("the parameter %s is given twice", id)
		case !clear:
			return row.errorf("estimate is %.40q; it must be 1 or 0, or true or false", row.get("estimate"))
		case symbol.Ruled:
			return row.errorf("a rule of the model sets %s, so it cannot be in the parameter table", id)
		case !estimate && !numeric.Finite(nominal):
			return row.errorf("%s is not estimated, so it needs a finite nominalValue", id)
		case !estimate:
			r.parameters[id] = cmp.Or(symbol.ID, id)
			r.Constants = append(r.Constants, simulators.Constant{Name: r.parameters[id], Value: nominal})
			continue
		}
		prior, err := r.prior(row, lower, upper)
		if err != nil {
			return row.errorf("%s: %w", id, err)
		}
		p := sampler.Parameter{Name: id, Prior: prior}
		p.Name = r.freeName(p, taken, rows)
		if r.parameters[id] = p.Name; inModel && symbol.ID != p.Name {
			r.aliases = append(r.aliases, simulators.Definition{Name: symbol.ID, Expression: p.Name})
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
		for _, row := range rows {
			inModel = inModel || row.get("parameterId") == name
		}
		return inModel
	}
	for range mostUnderscores {
		if !taken[strings.ToLower(p.Name)] && sampler.ValidateParameters([]sampler.Parameter{p}) == nil && (p.Name == id || !isOther(p.Name)) {
			break
		}
		p.Name += "_"
	}
	if taken[strings.ToLower(p.Name)] = true; p.Name != id {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the parameter %s is called %s here, since the results have another column of its name", id, p.Name))
	}
	return p.Name
}

// A family is a PEtab prior in our terms.
type family struct {
	arguments int
	write     func(a []float64) string
}

func plain(name string, arguments int) family {
	return family{arguments, func(a []float64) string {
		return name + "(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(a), "[]"), " ", ", ") + ")"
	}}
}

// families are named in lower case without hyphens, which fits both versions.
var families = map[string]family{
	"uniform": plain("uniform", 2), "loguniform": plain("loguniform", 2),
	"normal": plain("normal", 2), "lognormal": plain("lognormal", 2),
	"laplace": plain("laplace", 2), "loglaplace": plain("loglaplace", 2),
	"cauchy": plain("cauchy", 2), "rayleigh": plain("rayleigh", 1),
	// PEtab gives scales where we give rates.
	"exponential": {1, func(a []float64) string { return fmt.Sprintf("exponential(%v)", 1/a[0]) }},
	"gamma":       {2, func(a []float64) string { return fmt.Sprintf("gamma(%v, %v)", a[0], 1/a[1]) }},
	"chisquare":   {1, func(a []float64) string { return fmt.Sprintf("gamma(%v, 0.5)", a[0]/2) }},
}

// logBases has the natural logarithm of each scale's base.
var logBases = map[string]float64{"lin": 0, "log": 1, "log10": math.Ln10}

// prior returns a parameter's, cut off at its bounds.
func (r *reader) prior(row row, lower, upper float64) (sampler.Prior, error) {
	name, arguments, err := writtenPrior(row, lower, upper)
	switch {
	case err != nil:
		return sampler.Prior{}, err
	case !(lower < upper):
		return sampler.Prior{}, errors.New("it is estimated, so it needs a lowerBound below an upperBound")
	case strings.HasSuffix(name, "uniform"):
		arguments = []float64{max(arguments[0], lower), min(arguments[1], upper)}
		if !numeric.Finite(arguments[1]-arguments[0]) || name == "loguniform" && arguments[0] <= 0 {
			return sampler.Prior{}, errors.New("its prior is uniform on its scale, so its bounds must be finite, and on a log scale above 0")
		}
	}
	prior, err := sampler.ParsePrior(families[name].write(arguments))
	if from, to := prior.Bounds(); err != nil || lower <= from && to <= upper {
		return prior, err
	}
	return sampler.ParsePrior(strings.ReplaceAll(fmt.Sprintf("truncated(%v, %v, %v)", prior, lower, upper), "Inf", "inf"))
}

// writtenPrior returns a family and its arguments, for natural values.
func writtenPrior(row row, lower, upper float64) (name string, arguments []float64, err error) {
	scale := cmp.Or(row.get("parameterScale"), "lin")
	logBase, known := logBases[scale]
	if !known {
		return "", nil, suggest.Unknown("parameterScale", scale, keys(logBases))
	}
	written := cmp.Or(row.get("priorDistribution"), row.get("objectivePriorType"), "parameterScaleUniform")
	name, onScale := strings.CutPrefix(strings.ToLower(strings.ReplaceAll(written, "-", "")), "parameterscale")
	if onScale = onScale && logBase > 0; onScale {
		name = "log" + name
	}
	f, known := families[name]
	if !known {
		return "", nil, suggest.Unknown("prior", written, keys(families))
	}
	for _, text := range append(row.list("priorParameters"), row.list("objectivePriorParameters")...) {
		v, ok := parseNumber(text)
		if !ok {
			return "", nil, fmt.Errorf("the prior's parameter %.40q is not a number", text)
		}
		if onScale {
			if v *= logBase; name == "loguniform" {
				v = math.Exp(v)
			}
		}
		arguments = append(arguments, v)
	}
	if arguments == nil && strings.HasSuffix(name, "uniform") {
		arguments = []float64{lower, upper}
	}
	if len(arguments) != f.arguments {
		return "", nil, fmt.Errorf("the prior %s takes %d parameters, with ; between them, not %d", written, f.arguments, len(arguments))
	}
	return name, arguments, nil
}
