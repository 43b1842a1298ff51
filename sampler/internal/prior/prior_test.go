package prior

import (
	"errors"
	"math"
	"strings"
	"testing"

	"abcdb/internal/badinput"
)

func TestBadPriorsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"unifrom(0, 1)":             `did you mean "uniform"`,
		"uniform(1, 0)":             "lo must be below hi",
		"uniform(0)":                "the form is uniform(lo, hi)",
		"uniform(0, inf)":           "hi must be a finite number",
		"uniform(-1e308, 1e308)":    "too wide",
		"normal(0, -1)":             "sd must be positive",
		"lognormal(log(2), 1)":      "meanlog must be a finite number",
		"lognormal(1000, 1)":        "too wide",
		"loguniform(-3, 3)":         "values, not logarithms",
		"truncnormal(0, 1, 50, 60)": "no mass",
		"integer(0.5, 3)":           "whole numbers",
		"gamma(0, 1)":               "shape",
		"3":                         "uniform(0, 1)",
	} {
		if _, err := Parse(text); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestDensityIsTheSlopeOfTheQuantile(t *testing.T) {
	for _, text := range []string{"uniform(-1, 3)", "loguniform(1e-13, 1e9)", "normal(5, 2)", "lognormal(1, 2)", "truncnormal(0, 1, 20, inf)",
		"truncnormal(3, 2, -inf, 0)", "gamma(0.5, 3)", "gamma(0.02, 3)", "gamma(0.1, 1)", "exponential(4)", "beta(0.5, 5)"} {
		p, err := Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		for _, q := range []float64{0.01, 0.4, 0.9} {
			const dq = 1e-6
			slope := 2 * dq / (p.scaled(p.Quantile(q+dq)) - p.scaled(p.Quantile(q-dq)))
			if got := math.Exp(p.logDensity(p.Quantile(q))); !(math.Abs(got/slope-1) < 1e-4) {
				t.Errorf("%s at %v: density %v, slope %v", p, q, got, slope)
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{"uniform(0, 1)", " Gamma (0.02,1e300)", "beta(1e6,0.02)", "truncnormal(0,1,-inf,37)", "integer(3,3)", "lognormal(0,500)", "()", "exponential(5e-324)"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := Parse(text)
		if err != nil {
			return
		}
		if again, err := Parse(p.String()); err != nil || again.String() != p.String() {
			t.Fatalf("%q is written as %q, which reads as %q, %v", text, p, again, err)
		}
		for _, q := range []float64{0, 1e-9, 0.3, 1} {
			if x := p.Quantile(q); !(p.lower <= x && x <= p.upper) || math.IsNaN(p.logDensity(x)) {
				t.Fatalf("%s: quantile %v is %v", p, q, x)
			}
		}
	})
}
