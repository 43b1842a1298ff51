package petab

import (
	"errors"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"abcdb/internal/tests/testenv"
	"abcdb/simulators"
)

// evaluate gives a formula's value, where a is 2 and b is 3.
func evaluate(formula string) (float64, error) {
	r := reader{parameters: map[string]string{"a": "a", "b": "b"}}
	text, err := translate(formula, r.global)
	if err != nil {
		return 0, err
	}
	q, err := simulators.Model{Parameters: []string{"a", "b"}, Derived: []simulators.Definition{{Name: "q", Expression: text}}}.NewQuantities()
	if err != nil {
		return 0, errors.New("translated as " + text + ": " + err.Error())
	}
	return q.At([]float64{2, 3})[0], nil
}

func check(t *testing.T, formula string, want float64) {
	t.Helper()
	if got, err := evaluate(formula); err != nil || got != want && !(math.Abs(got-want) < 1e-12) {
		t.Errorf("%s: got %v, %v; want %v", formula, got, err, want)
	}
}

func TestMathSuite(t *testing.T) {
	content, err := os.ReadFile(testenv.SharedData(t, "../petab/suite/math_tests.yaml"))
	var suite struct {
		Cases []struct{ Expression, Expected string }
	}
	if err := errors.Join(err, yaml.Unmarshal(content, &suite)); err != nil || len(suite.Cases) == 0 {
		t.Fatal(err)
	}
	for _, c := range suite.Cases {
		want, err := strconv.ParseFloat(strings.Replace(c.Expected, "a * b", "6", 1), 64)
		if err != nil {
			t.Fatal(err)
		}
		check(t, c.Expression, want)
	}
}

func TestBinding(t *testing.T) {
	for formula, want := range map[string]float64{
		"a - (b - 1)": 0, "12 / (a * b)": 2, "-a ** 2": -4, "a ^ -b ^ 0": 0.5, "cot(a + b)": 1 / math.Tan(5), "acot(a * b)": math.Atan(1. / 6),
		"1 || 0 && 0": 0, "b > a > 1": 0, "!a + 1": 1, "a + 1 == b": 1, "piecewise(a + 1, a > b, b * 2) - 1": 5,
	} {
		check(t, formula, want)
	}
}

func FuzzTranslate(f *testing.F) {
	f.Add("piecewise(log(a, 10), !a >= -b ^ 2 || true, .5e3) / arccot(b)")
	f.Fuzz(func(t *testing.T, formula string) {
		// What is translated must compile, unless it is beyond a limit or uses the time.
		_, err := evaluate(formula)
		if err != nil && strings.HasPrefix(err.Error(), "translated") && !strings.Contains(err.Error(), "limit") && !strings.Contains(err.Error(), "time()") {
			t.Error(err)
		}
	})
}
