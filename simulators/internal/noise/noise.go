// Package noise has the distributions of observation noise, each with its draw
// and its log density. Stored seeds depend on how they use random numbers.
package noise

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"abcdb/internal/base/numeric"
)

// A Distribution is a family of up to three arguments, a, b and c.
type Distribution struct {
	Name      string
	Arguments []string
	// Draw gives NaN if the arguments break the rule.
	Draw func(random *rand.Rand, a, b, c float64) float64
	// LogDensity has all its constants. It takes only arguments that Draw takes.
	// With no spread, the one possible value has probability 1.
	LogDensity func(y Datum, a, b, c float64) float64
	// Prepare does the part of LogDensity that depends on the value alone.
	Prepare func(y float64) Datum
	// Centre is the value before noise: a count's mean, and otherwise the median.
	Centre func(a, b, c float64) float64
	// Excludes says why y can never be drawn, or gives "". An argument that is
	// not known in advance is NaN.
	Excludes func(y, a, b, c float64) string

	rule string
}

// A Datum is a value that is ready for [Distribution.LogDensity].
type Datum struct {
	// x is the value on the distribution's scale.
	x, constant float64
}

// All lists the distributions.
var All = []*Distribution{&normal, &lognormal, &poisson, &binomial, &negbinomial, &student, &laplace, &loglaplace}

// Refusal explains why Draw gave NaN.
func (d *Distribution) Refusal(a, b, c float64) error {
	arguments := numeric.Map([]float64{a, b, c}[:len(d.Arguments)], func(v float64) string { return fmt.Sprintf("%.6g", v) })
	return fmt.Errorf("%s(%s): %s", d.Name, strings.Join(arguments, ", "), d.rule)
}

// slack is how far outside its range a solver's error may push an argument. A
// draw then takes it to be on the edge. A density takes it to be as far inside,
// since the edge would make data impossible that are merely unlikely.
const slack = 1e-6

func nonNegative(v float64) bool { return v >= -slack && v <= math.MaxFloat64 }

// pointMass is the log probability of a value when only one is possible.
func pointMass(hit bool) float64 {
	if hit {
		return 0
	}
	return math.Inf(-1)
}

// logRising is log(Γ(x + n) / (Γ(x) xⁿ)), which tends to 0 as x grows. There
// the gamma functions would cancel, so it comes from Stirling's series.
func logRising(x, n float64) float64 {
	switch {
	case n == 0 || math.IsInf(x, 1):
		return 0
	case x >= 1000:
		return (x+n-0.5)*math.Log1p(n/x) - n + (1/(x+n)-1/x)/12
	}
	return LogGamma(x+n) - LogGamma(x) - n*math.Log(x)
}

// LogGamma is the logarithm of the size of Γ(x).
func LogGamma(x float64) float64 {
	v, _ := math.Lgamma(x)
	return v
}
