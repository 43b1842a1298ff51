package formula

import (
	"math"
	"testing"
)

func TestDerivativesAgreeWithDifferences(t *testing.T) {
	texts := []string{
		"x + y*t - k/x", "-x/y", "x^k", "k^y", "x^y", "x^2 * y^3", "min(x, y) + 2*max(x*t, y)", "atan2(x, y*t)", "mod(5*x, y)",
		"x > y ? log(-x) : x*y", "acosh(1 + x*y)", "x * floor(y*5 + t) + (x < y)", "weather * x",
	}
	for _, f := range unary {
		if IsName(f.name) && f.name != "acosh" {
			texts = append(texts, f.name+"(x*y*t)")
		}
	}
	for _, text := range texts {
		p := NewProgram([]string{"x", "y"}, []string{"k"})
		p.Covariate("weather", Series{Times: []float64{0, 2}, Values: []float64{1, 7}})
		rates, err := p.Compile(Differential, Source{Text: text}, Source{Text: "k"})
		if err != nil {
			t.Fatal(err)
		}
		j, err := p.Differentiate(rates)
		if err != nil {
			t.Fatal(err)
		}
		m := p.NewMachine(nil, nil)
		m.Start([]float64{1.7}, 0)
		point, out := [3]float64{1.1, 0.4, 0.9}, make([]float64, 4+len(j.Entries))
		m.Eval(j.Block, point[0], point[1:], out)
		got := [3]float64{out[2]}
		for i, e := range j.Entries {
			if got[1+e.Column] = out[4+i]; e.Row != 0 {
				t.Errorf("%s: a constant rate has a derivative", text)
			}
		}
		for by := range point {
			const h = 1e-6
			at := func(shift float64) float64 {
				moved := point
				moved[by] += shift
				m.Eval(rates, moved[0], moved[1:], out)
				return out[0]
			}
			if want := (at(h) - at(-h)) / (2 * h); !(math.Abs(got[by]-want) < 1e-7*(1+math.Abs(want))) {
				t.Errorf("%s by %c: got %v, want %v", text, "txy"[by], got[by], want)
			}
		}
	}
}
