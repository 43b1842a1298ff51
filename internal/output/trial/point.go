package trial

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"abcdb/internal/base/badinput"
	"abcdb/internal/base/numeric"
	"abcdb/internal/base/suggest"
	"abcdb/sampler"
)

// ParsePoint reads "a=1,b=2", which must give once every parameter whose default is NaN.
func ParsePoint(text string, parameters []sampler.Parameter, defaults []float64) ([]float64, error) {
	names := numeric.Map(parameters, func(p sampler.Parameter) string { return p.Name })
	missing, theta := slices.Clone(names), slices.Clone(defaults)
	for assignment := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' }) {
		name, written, found := strings.Cut(assignment, "=")
		name = strings.TrimSpace(name)
		i := slices.Index(names, name)
		value, err := strconv.ParseFloat(strings.TrimSpace(written), 64)
		switch {
		case !found:
			return nil, badinput.Errorf("%.80q is not NAME=VALUE; use a decimal point, and commas between parameters", assignment)
		case i < 0:
			return nil, badinput.Mark(suggest.Unknown("parameter", name, names))
		case !slices.Contains(missing, name):
			return nil, badinput.Errorf("%s is given twice", name)
		case err != nil || !numeric.Finite(value):
			return nil, badinput.Errorf("%s must be a finite number, not %.80q", name, written)
		case parameters[i].Prior.Integer() && value != math.Trunc(value):
			return nil, badinput.Errorf("%s must be a whole number, not %v", name, value)
		}
		theta[i] = value
		missing = slices.DeleteFunc(missing, func(m string) bool { return m == name })
	}
	missing = slices.DeleteFunc(missing, func(name string) bool { return !math.IsNaN(theta[slices.Index(names, name)]) })
	if len(missing) > 0 {
		return nil, badinput.Errorf("give a value for every parameter; missing: %s=VALUE", strings.Join(missing, "=VALUE,"))
	}
	return theta, nil
}
