package formula

import (
	"math"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"

	"abcdb/internal/base/badinput"
)

// evaluate gives an expression's value at t = 5, with the state x = 3 and the
// parameters 2, 4, 6 and so on.
func evaluate(role Role, text string, parameters ...string) (float64, error) {
	p := NewProgram([]string{"x"}, parameters)
	block, err := p.Compile(role, Source{Key: badinput.Elsewhere("key"), Text: text})
	if err != nil {
		return 0, err
	}
	theta, out := make([]float64, len(parameters)), make([]float64, 1)
	for i := range theta {
		theta[i] = float64(2 * (i + 1))
	}
	m := p.NewMachine(nil, rand.New(rand.NewPCG(1, 2)))
	m.Start(theta, 0)
	m.Eval(block, 5, []float64{3}, out)
	return out[0], nil
}

var meanings = map[string]float64{
	"-x^2": -9, "-x**2": -9, "(-x)^2": 9, "2^3^2": 512, "2**3**2": 512, "2^-1": 0.5, "2^-a*x": 0.75, "-2^-2": -0.25,
	"x^3": 27, "x^a": 9, "4^0.5": 2, "2*x^2": 18, "1/2": 0.5, "1/2*x": 1.5, "12/a/x": 2, "10-a-x": 5, "x - -a": 5, "+x": 3,
	"1e3 + 1E-1 + .5 + 5. + 010": 1015.6, "100000000000000000000": 1e20, "x\n+\tt": 8, "x\u00a0+ 1": 4,
	"7 % x": 1, "-1 % x": 2, "mod(7.5, a)": 1.5, "pi": math.Pi,
	"x > a": 1, "x <= a": 0, "x == 3": 1, "x != 3": 0, "x >= 3": 1, "1 < x < 2": 0, "1 < x <= 3": 1, "(t > 4) * a": 2,
	"x > 1 && t > 9": 0, "x > 1 || t > 9": 1, "x > 1 and t > 9 or a == 2": 1, "!(x > 1)": 0, "not (x > 4) and a > 1": 1,
	"t < 4 ? 1 : t < 6 ? 2 : 3": 2, "x>1?.5:1": 0.5, "if(t < 4, 1, 2)": 2, "ifelse(t > 4, 1, 2) + 1": 2,
	"min(x, a, t)": 2, "max(x, a)": 3, "pow(a, x)": 8, "abs(-x) + sign(-a)": 2, "sqrt(x^2 + 16)": 5,
	"log(exp(x))": 3, "log10(1000)": 3, "logit(logistic(a))": 2, "gamma(t)": 24, "floor(-1.5) + ceil(1.2)": 0, "round(2.6)": 3,
	// What is undefined stays so, except in a branch that is not taken.
	"log(-x) > 0": math.NaN(), "log(-x) ? 1 : 2": math.NaN(), "max(log(-x), 0)": math.NaN(),
	"x < 0 ? log(-x) : 7": 7, "x < 0 && log(-x) > 0": 0, "x < 0 ? poisson(-x) : 7": 7,
}

func TestExpressionsMeanWhatScientistsExpect(t *testing.T) {
	for text, want := range meanings {
		got, err := evaluate(Observation, text, "a")
		if err != nil || math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-12 {
			t.Errorf("%s = %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestAnyNameCanBeTaken(t *testing.T) {
	names := "gamma beta I in not and or len E e pi lambda if else let nil true false matches contains count sum exp delay time β r.max _k"
	for name := range strings.FieldsSeq(names) {
		if got, err := evaluate(Differential, "exp(0) + "+name+" * x - "+name, name); got != 5 || err != nil {
			t.Errorf("with the parameter %s: got %v, %v; want 5", name, got, err)
		}
	}
}

var mistakesByText = map[string]string{
	"":                "column 1: the expression is empty",
	"x * gama":        `column 5: unknown name "gama"; did you mean "gamma"?`,
	"β + X":           `column 5: unknown name "X"; did you mean "x"?`,
	"time":            `did you mean "t"?`,
	"rpois(1, x)":     `did you mean "poisson"?`,
	"1 + sqr(x)":      `column 5: unknown function "sqr"; did you mean "sqrt"?`,
	"x +":             "column 4: syntax error: the expression ends too early",
	"x + * 2":         `column 5: syntax error: unexpected "*"`,
	"x ? 1":           "column 6: syntax error: the expression ends too early",
	"2 * (x + 1":      `column 5: syntax error: this "(" is never closed`,
	"x + 1)":          `column 6: syntax error: this ")" closes nothing`,
	"2x":              "column 2: syntax error: an operator, such as *, is missing",
	"(x)(x)":          "column 4: syntax error: an operator, such as *, is missing",
	"2(x + 1)":        "column 1: 2 is not a function; to multiply",
	"x(1 - x)":        "column 1: x is not a function; to multiply",
	"gamma(1 - x)":    "column 1: gamma is a name in this model",
	"x // 2":          `column 3: syntax error: unexpected "//"`,
	"x /* 2 */":       `column 3: syntax error: unexpected "/*"`,
	"x = 2":           "column 3: syntax error: unexpected \"=\"; compare with ==",
	"1,5":             `column 2: syntax error: unexpected ","`,
	"x ?? 1":          `column 3: syntax error: unexpected "??"`,
	"x ?: 1":          "column 6: syntax error: a value is missing",
	"x − 1":           `column 3: syntax error: unexpected "−"`,
	"x[0]":            "column 2: syntax error",
	`"text"`:          "column 1: syntax error",
	"$env":            "column 1: syntax error",
	"1e999":           "column 1: the number 1e999 is too large",
	"!x > 1":          "column 1: put parentheses",
	"log(x, 2)":       "column 1: log(x) takes 1 argument(s), not 2",
	"min(x)":          "column 1: min(a, b) takes 2",
	"max()":           "column 1: max(a, b) takes 2",
	"normal(x, 1)":    "column 1: normal draws a random value",
	"change(x)":       "column 1: change works only in model.observe",
	"delay(gamma, 1)": "column 7: the first argument of delay must be the name of a state",
}

func TestMistakesAreLocated(t *testing.T) {
	check := func(text, want string) {
		if _, err := evaluate(Differential, text, "gamma", "β"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v; want %s", text, err, want)
		}
	}
	for text, want := range mistakesByText {
		check(text, want)
	}
	check(strings.Repeat("x+", MaxLength/2)+"x", "longer than the limit of 4000")
	check(strings.Repeat("(", maxDepth+1)+"x"+strings.Repeat(")", maxDepth+1), "deeper than the limit of 100")
	check(strings.Repeat("-", maxDepth+1)+"x", "deeper than the limit of 100")
}

func TestLongSumIsNotDeep(t *testing.T) {
	if got, err := evaluate(Differential, strings.Repeat("x+", 1999)+"x"); got != 6000 || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestEachDrawIsItsOwn(t *testing.T) {
	if got, err := evaluate(Observation, "normal(0, 1) - normal(0, 1)"); got == 0 || err != nil {
		t.Errorf("got %v, %v", got, err)
	}
}

func FuzzCompile(f *testing.F) {
	for text := range meanings {
		f.Add(text)
	}
	for text := range mistakesByText {
		f.Add(text)
	}
	located := regexp.MustCompile(`^key, column [1-9]\d*: `)
	f.Fuzz(func(t *testing.T, text string) {
		for _, role := range []Role{Initial, Propensity, Observation} {
			if _, err := evaluate(role, text, "a", "gamma"); err != nil && !located.MatchString(err.Error()) {
				t.Errorf("no place in %v", err)
			}
		}
	})
}

func TestArgumentsAtAndBeyondTheirRange(t *testing.T) {
	refused := math.NaN()
	for text, want := range map[string]float64{
		"binomial(1000, -1e-12)": 0, "binomial(1000, 1 + 1e-9)": 1000, "binomial(-1e-9, 0.5)": 0, "binomial(9.9999999, 1)": 10,
		"poisson(-1e-12)": 0, "negbinomial(-1e-12, 2)": 0, "normal(4, 0)": 4, "lognormal(log(0), 1)": 0,
		"binomial(10, 1.01)": refused, "binomial(10, -0.01)": refused, "binomial(-1, 0.5)": refused, "poisson(-0.01)": refused,
		"poisson(1/0)": refused, "poisson(0/0)": refused, "normal(0, -1)": refused, "negbinomial(1, 0)": refused, "lognormal(log(-1), 1)": refused,
		"negbinomial(1, 1e-320)": 0,
	} {
		if got, err := evaluate(Observation, text); err != nil || got != want && (!math.IsNaN(got) || !math.IsNaN(want)) {
			t.Errorf("%s = %v, %v; want %v", text, got, err, want)
		}
	}
}
