package petab

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
	"abcdb/sampler"
)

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
	onScale = onScale && logBase > 0
	if onScale {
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
			v *= logBase
			if name == "loguniform" {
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
