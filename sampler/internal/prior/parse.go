package prior

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/internal/badinput"
	"abcdb/internal/suggest"
)

type family struct {
	arguments []string
	build     func(a []float64) (Prior, error)
}

var families = map[string]family{
	"uniform": {[]string{"lo", "hi"}, func(a []float64) (Prior, error) {
		width := a[1] - a[0]
		return Prior{law: flat{a[0], width, -math.Log(width), false}, lower: a[0], upper: a[1]},
			require(width > 0, "lo must be below hi")
	}},
	"integer": {[]string{"lo", "hi"}, func(a []float64) (Prior, error) {
		const largest = 1e15 // beyond it a float64 has no room between integers
		count := a[1] - a[0] + 1
		whole := a[0] == math.Round(a[0]) && a[1] == math.Round(a[1])
		return Prior{law: flat{a[0], count, -math.Log(count), true}, lower: a[0], upper: a[1], integer: true},
			require(whole && -largest <= a[0] && a[0] <= a[1] && a[1] <= largest, "lo and hi must be whole numbers within ±1e15, with lo not above hi")
	}},
	"loguniform": {[]string{"lo", "hi"}, func(a []float64) (Prior, error) {
		return Prior{law: logUniform{math.Log(a[0]), math.Log(a[1]) - math.Log(a[0])}, lower: a[0], upper: a[1], logScale: true},
			require(0 < a[0] && a[0] < a[1], "lo must be positive and below hi; both are values, not logarithms")
	}},
	"normal": {[]string{"mean", "sd"}, func(a []float64) (Prior, error) {
		return Prior{law: distuv.Normal{Mu: a[0], Sigma: a[1]}, lower: math.Inf(-1), upper: math.Inf(1)},
			require(a[1] > 0, "sd must be positive")
	}},
	"truncnormal": {[]string{"mean", "sd", "lo", "hi"}, func(a []float64) (Prior, error) {
		if !(a[1] > 0 && a[2] < a[3]) {
			return Prior{}, errors.New("sd must be positive, and lo below hi")
		}
		t := newTruncatedNormal(a[0], a[1], a[2], a[3])
		return Prior{law: t, lower: a[2], upper: a[3]}, require(t.mass > 1e-290, "the normal distribution has no mass between lo and hi")
	}},
	"lognormal": {[]string{"meanlog", "sdlog"}, func(a []float64) (Prior, error) {
		return positive(distuv.LogNormal{Mu: a[0], Sigma: a[1]}), require(a[1] > 0, "sdlog must be positive")
	}},
	"gamma": {[]string{"shape", "rate"}, func(a []float64) (Prior, error) {
		return positive(gamma{distuv.Gamma{Alpha: a[0], Beta: a[1]}}),
			require(usableShape(a[0]) && a[1] > 0, "shape must lie between 0.02 and 1e6, and rate must be positive")
	}},
	"exponential": {[]string{"rate"}, func(a []float64) (Prior, error) {
		return positive(distuv.Exponential{Rate: a[0]}), require(a[0] > 0, "rate must be positive")
	}},
	"beta": {[]string{"a", "b"}, func(a []float64) (Prior, error) {
		return Prior{law: distuv.Beta{Alpha: a[0], Beta: a[1]}, upper: 1},
			require(usableShape(a[0]) && usableShape(a[1]), "a and b must lie between 0.02 and 1e6")
	}},
}

// usableShape leaves out shapes whose mass lies beyond floating point.
func usableShape(shape float64) bool { return 0.02 <= shape && shape <= 1e6 }

func positive(l law) Prior { return Prior{law: l, upper: math.Inf(1), logScale: true} }

func require(holds bool, otherwise string) error {
	if holds {
		return nil
	}
	return errors.New(otherwise)
}

// Parse reads one of uniform(lo, hi), loguniform(lo, hi), normal(mean, sd),
// lognormal(meanlog, sdlog), truncnormal(mean, sd, lo, hi), gamma(shape, rate),
// exponential(rate), beta(a, b) and integer(lo, hi). Only the bounds of
// truncnormal may be inf or -inf.
func Parse(text string) (Prior, error) {
	p, err := parsePrior(text)
	if err != nil {
		return Prior{}, badinput.Errorf("prior %.100q: %v", text, err)
	}
	return p, nil
}

func parsePrior(text string) (Prior, error) {
	name, rest, opened := strings.Cut(text, "(")
	list, closed := strings.CutSuffix(strings.TrimSpace(rest), ")")
	if !opened || !closed {
		return Prior{}, errors.New(`write a distribution with its arguments, such as "uniform(0, 1)"`)
	}
	name = strings.ToLower(strings.TrimSpace(name))
	f, known := families[name]
	if !known {
		return Prior{}, suggest.Unknown("distribution", name, slices.Sorted(maps.Keys(families)))
	}
	fields := strings.Split(list, ",")
	if len(fields) != len(f.arguments) {
		return Prior{}, fmt.Errorf("the form is %s(%s)", name, strings.Join(f.arguments, ", "))
	}
	values := make([]float64, len(fields))
	for i, field := range fields {
		v, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		mayBeInfinite := name == "truncnormal" && i >= 2
		if err != nil || math.IsNaN(v) || math.IsInf(v, 0) && !mayBeInfinite {
			return Prior{}, fmt.Errorf("%s must be a finite number, not %.40q", f.arguments[i], strings.TrimSpace(field))
		}
		values[i], fields[i] = v, strconv.FormatFloat(v, 'g', -1, 64)
	}
	p, err := f.build(values)
	if err != nil {
		return Prior{}, err
	}
	if s := p.spread(); !(1e-140 < s && s < 1e140) || !finite(p.logDensity(p.Quantile(0.5))) {
		return Prior{}, errors.New("it is too narrow or too wide for floating-point numbers; rescale the parameter")
	}
	p.text = name + "(" + strings.Join(fields, ", ") + ")"
	return p, nil
}
