package sampler

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func mustSpace(t testing.TB, priors ...string) (s space) {
	for _, text := range priors {
		p, err := ParsePrior(text)
		if err != nil {
			t.Fatal(err)
		}
		s = append(s, p)
	}
	return s
}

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
		if _, err := ParsePrior(text); !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func TestDensityIsTheSlopeOfTheQuantile(t *testing.T) {
	for _, p := range mustSpace(t, "uniform(-1, 3)", "loguniform(1e-13, 1e9)", "normal(5, 2)", "lognormal(1, 2)", "truncnormal(0, 1, 20, inf)",
		"truncnormal(3, 2, -inf, 0)", "gamma(0.5, 3)", "gamma(0.02, 3)", "gamma(0.1, 1)", "exponential(4)", "beta(0.5, 5)") {
		for _, q := range []float64{0.01, 0.4, 0.9} {
			const dq = 1e-6
			slope := 2 * dq / (p.scaled(p.Quantile(q+dq)) - p.scaled(p.Quantile(q-dq)))
			if got := math.Exp(p.logDensity(p.Quantile(q))); !(math.Abs(got/slope-1) < 1e-4) {
				t.Errorf("%s at %v: density %v, slope %v", p, q, got, slope)
			}
		}
	}
}

func FuzzParsePrior(f *testing.F) {
	for _, text := range []string{"uniform(0, 1)", " Gamma (0.02,1e300)", "beta(1e6,0.02)", "truncnormal(0,1,-inf,37)", "integer(3,3)", "lognormal(0,500)", "()", "exponential(5e-324)"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := ParsePrior(text)
		if err != nil {
			return
		}
		if again, err := ParsePrior(p.String()); err != nil || again.String() != p.String() {
			t.Fatalf("%q is written as %q, which reads as %q, %v", text, p, again, err)
		}
		for _, q := range []float64{0, 1e-9, 0.3, 1} {
			if x := p.Quantile(q); !(p.lower <= x && x <= p.upper) || math.IsNaN(p.logDensity(x)) {
				t.Fatalf("%s: quantile %v is %v", p, q, x)
			}
		}
	})
}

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
		unit := mustSpace(t, "uniform(0, 1)")[0]
		p := Problem{Parameters: []Parameter{{"a", unit}, {"b", unit}}, Settings: Defaults()}
		p.Settings.Epsilon = 1
		spoil(&p)
		if err := p.Validate(); !errors.Is(err, ErrInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Stored runs resume from these numbers.
func TestAddressesAreStable(t *testing.T) {
	r := newAddress(7, PhaseSample, KindChain, 2).random().begin(StreamID(1).at(3))
	if r.W != 0.8453245341747727 || r.Seed != 341324094 {
		t.Errorf("w = %v, seed = %d", r.W, r.Seed)
	}
}

func TestLowerTolerance(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		name               string
		sorted             []float64
		last, target, want float64
	}{
		{"keeps two", []float64{1, 2, 3, 4}, inf, 0, 3},
		{"stops at the target", []float64{1, 2, 3, 4}, 5, 3.5, 3.5},
		{"all within the target", []float64{1}, 5, 2, 2},
		{"keeps a tie that is a step down", []float64{1, 2, 2, 4}, 5, 0, 4},
		{"drops a tie at the top", []float64{1, 2, 2, 2}, 4, 0, 2},
		{"never drops all", []float64{2, 2, 2, 2}, 4, 0, 4},
		{"waits for more unique particles", []float64{1, 2}, 4, 0, 4},
	} {
		if got := lowerTolerance(c.sorted, 2, c.last, c.target); got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func TestSharingABudgetInPartsChangesNothing(t *testing.T) {
	property := rapid.Custom(func(t *rapid.T) []int64 { return rapid.SliceOfN(rapid.Int64Range(0, 40), 3, 8).Draw(t, "numbers") })
	for seed := range 300 {
		numbers := property.Example(seed)
		first, second, used := numbers[0], numbers[1], numbers[2:]
		whole, granted := shareBudget(used, first+second), int64(0)
		for i := range used {
			granted += whole[i] - used[i]
		}
		if parts := shareBudget(shareBudget(used, first), second); granted != first+second || !slices.Equal(parts, whole) {
			t.Fatalf("%v with %d and %d: %v at once, %v in parts", used, first, second, whole, parts)
		}
	}
}

func TestMixtureFindsUnequalModesAlongOneParameter(t *testing.T) {
	r := address(1).random()
	var c cloud
	for i := range 1000 {
		c.add([]float64{1e9 * r.NormFloat64(), 1e-13 * (r.NormFloat64() + 30*indicator(i%10 == 3))}, 1)
	}
	m := fitMixture(c, mustSpace(t, "normal(0, 1e9)", "normal(0, 1e-12)"))
	if len(m.Components) != 2 || math.Abs(min(m.Components[0].Weight, m.Components[1].Weight)-0.1) > 0.03 || m.Within[1][1] > 1.2e-13 {
		t.Errorf("%+v", m)
	}
}

// The mean of prior over cover is 1 only if draws and density agree.
func TestCoverDrawsFromItsDensity(t *testing.T) {
	s := mustSpace(t, "lognormal(0, 1)", "integer(0, 3)")
	var identical cloud
	identical.add([]float64{0.5, 2}, 1)
	identical.add([]float64{0.5, 2}, 1)
	c, p := newCover(fitMixture(identical, s), s, 0.3), newProposer(1, s)
	const n = 40_000
	mean := 0.0
	for i := range ID(n) {
		_, ratio := p.candidate(i, c)
		mean += ratio / n
	}
	// The ratio is at most 1/0.3, which bounds its variance by 1/0.3 - 1.
	if math.Abs(mean-1) > 4*math.Sqrt((1/0.3-1)/n) {
		t.Errorf("the mean is %v", mean)
	}
}

func TestAParticleHasNoSayInItsOwnMoves(t *testing.T) {
	s, r := &smc{run: &run{space: mustSpace(t, "normal(0, 1)")}}, address(1).random()
	particles := make([]particle, 100)
	for i := range particles {
		particles[i] = particle{point{z: []float64{r.NormFloat64()}, weight: 1}, Record{Seed: int32(i + 1)}}
	}
	weights := slices.Repeat([]float64{1}, len(particles))
	before := s.crossFit(particles, weights)
	particles[0].z[0] = 4
	for fold, after := range s.crossFit(particles, weights) {
		if same := reflect.DeepEqual(after, before[fold]); same != (fold == particles[0].fold()) {
			t.Errorf("fold %d: unchanged is %v after a particle of fold %d moved", fold, same, particles[0].fold())
		}
	}
}
