package prior

import (
	"errors"
	"math"
	"strings"
	"testing"

	"abcdb/internal/base/badinput"
)

func TestBadPriorsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"unifrom(0, 1)":                 `did you mean "uniform"`,
		"uniform(1, 0)":                 "lo must be below hi",
		"uniform(0)":                    "the form is uniform(lo, hi)",
		"uniform(0, inf)":               "hi must be a finite number",
		"uniform(-1e308, 1e308)":        "too wide",
		"normal(0, -1)":                 "sd must be positive",
		"lognormal(log(0), 1)":          "meanlog must be a finite number",
		"lognormal(ln(2), 1)":           `unknown function "ln"`,
		"normal(mu, 1)":                 "mean must be a finite number",
		"student(0, 0, 1)":              "df must lie",
		"truncated(gamma(2, 1), -3, 0)": "mass between",
		"truncated(0, 1)":               "the form is truncated(prior, lo, hi)",
		"lognormal(1000, 1)":            "too wide",
		"loguniform(-3, 3)":             "values, not logarithms",
		"truncnormal(0, 1, 50, 60)":     "no mass",
		"integer(0.5, 3)":               "whole numbers",
		"gamma(0, 1)":                   "shape",
		"3":                             "uniform(0, 1)",
	} {
		if _, err := Parse(text); !errors.Is(err, badinput.Err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestDensityIsTheSlopeOfTheQuantile(t *testing.T) {
	for _, text := range []string{"uniform(-1, 3)", "loguniform(1e-13, 1e9)", "normal(5, 2)", "lognormal(1, 2)", "truncnormal(0, 1, 20, inf)",
		"truncnormal(3, 2, -inf, 0)", "gamma(0.5, 3)", "gamma(0.02, 3)", "gamma(0.1, 1)", "exponential(4)", "beta(0.5, 5)",
		"halfnormal(2)", "halfcauchy(3)", "cauchy(1, 2)", "student(3, 1, 2)", "laplace(1, 2)", "loglaplace(1, 2)", "rayleigh(2)",
		"truncated(cauchy(0, 1), 2, inf)", "truncated(lognormal(0, 2), 0.1, 3)", "truncated(truncnormal(0, 1, 1, 9), 2, 3)"} {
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

func TestNewPriorsAgreeWithR(t *testing.T) {
	for text, want := range map[string]float64{
		"halfnormal(2)": 0.3011374, "halfcauchy(2)": 0.2037183, "cauchy(1, 2)": 0.1497929, "student(3, 1, 2)": 0.1763518,
		"laplace(1, 2)": 0.1947002, "lognormal(log(10), 1)": 0.04398372, "normal(-2^2 + 2 * pi, sqrt(1 / 4))": 0.2339729,
	} {
		if p, err := Parse(text); err != nil || math.Abs(p.Density(1.5)/want-1) > 1e-6 {
			t.Errorf("%s: the density at 1.5 is not %v: %v", text, want, err)
		}
	}
}

// A missing Jacobian would keep the density from adding up to 1.
func TestDensityOnTheUnboundedScale(t *testing.T) {
	for _, text := range []string{"uniform(-1, 3)", "loguniform(1e-5, 1e3)", "lognormal(1, 2)", "truncnormal(1, 2, 0, inf)", "truncnormal(3, 2, -inf, 1)",
		"beta(2, 5)", "halfcauchy(3)", "cauchy(1, 2)", "normal(1, 2)", "truncated(gamma(2, 1), 1, inf)", "truncated(gamma(2, 1), 0, 3)"} {
		p, err := Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		const width = 0.01
		s, mass := NewSpace([]Prior{p}, nil).Unbounded(), 0.0
		for z := -30.0; z < 30; z += width {
			theta := s.Natural([]float64{z})
			if mass += width * math.Exp(s.LogDensity(theta)); math.Abs(z) < 4 && math.Abs(s.Scaled(theta)[0]-z) > 1e-8 {
				t.Fatalf("%s: %v comes back as %v", text, z, s.Scaled(theta))
			}
		}
		if math.Abs(mass-1) > 1e-6 {
			t.Errorf("%s: the mass is %v", text, mass)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range []string{"uniform(0, 1)", " Gamma (0.02,1e300)", "beta(1e6,0.02)", "truncnormal(0,1,-inf,37)", "integer(3,3)", "lognormal(0,500)", "()", "exponential(5e-324)", "truncated(student(1,0,1),-inf,2^-3)"} {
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
