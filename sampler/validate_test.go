package sampler

import (
	"errors"
	"math"
	"strings"
	"testing"
)

func TestBadProblemsNameTheirKey(t *testing.T) {
	for want, spoil := range map[string]func(*Problem){
		`sampler.method: unknown value "ejmcm"; did you mean "ejmcmc"`: func(p *Problem) { p.Settings.Method = "ejmcm" },
		"not positive definite": func(p *Problem) { p.Settings.Proposal = [][]float64{{1, 2}, {2, 1}} },
		"not symmetric":         func(p *Problem) { p.Settings.Proposal = [][]float64{{1, 0.5}, {0, 1}} },
		"2 by 2":                func(p *Problem) { p.Settings.Proposal = [][]float64{{1, 0}, {1}} },
		"b = 2 lies outside":    func(p *Problem) { p.Settings.Start = []float64{0.5, 2} },
		"needs a tolerance":     func(p *Problem) { p.Settings.Epsilon = 0 },
		"sampler.epsilon: NaN":  func(p *Problem) { p.Settings.Epsilon = math.NaN() },
		"surrogate.max_loss":    func(p *Problem) { p.Settings.Surrogate.MaxLoss = math.NaN() },
		"is taken by a column":  func(p *Problem) { p.Parameters[0].Name = "Weight" },
		"ignores letter case":   func(p *Problem) { p.Parameters[0].Name = "B" },
		"is not a name":         func(p *Problem) { p.Parameters[0].Name = `a"; DROP` },
	} {
		unit, _ := ParsePrior("uniform(0, 1)")
		p := Problem{Parameters: []Parameter{{"a", unit}, {"b", unit}}, Settings: Defaults()}
		p.Settings.Epsilon = 1
		spoil(&p)
		if err := p.Validate(); !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
