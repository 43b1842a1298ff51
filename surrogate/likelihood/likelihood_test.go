package likelihood

import (
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"abcdb/internal/base/numeric"
	"abcdb/internal/tests/testenv"
	"abcdb/sampler/dataset"
)

// A known likelihood has one parameter, which is uniform from -1 to 1.
type known struct {
	table    dataset.Table
	simulate func(theta float64, r *rand.Rand) []float64
	log      func(theta float64) float64
	n        int
	layout   layout
	slow     bool
}

func row(values ...float64) dataset.Table {
	return dataset.Table{Columns: make([]string, len(values)), Values: values}
}

func repeat(n int, draw func(i int) float64) (values []float64) {
	for i := range n {
		values = append(values, draw(i))
	}
	return values
}

func sumOver(values []float64, term func(i int, x float64) float64) float64 {
	return floats.Sum(repeat(len(values), func(i int) float64 { return term(i, values[i]) }))
}

func logNormal(x, mean, sd float64) float64 { return distuv.Normal{Mu: mean, Sigma: sd}.LogProb(x) }

func (k known) simulations() Simulations {
	r, s := rand.New(rand.NewPCG(1, 2)), Simulations{Integer: []bool{false}}
	for range k.n {
		theta := 2*r.Float64() - 1
		s.Theta, s.Outputs = append(s.Theta, []float64{theta}), append(s.Outputs, k.simulate(theta, r))
	}
	return s
}

var grid = slices.Collect(slices.Chunk(floats.Span(make([]float64, 200), -0.995, 0.995), 1))

// gap is the largest between the two posteriors' distribution functions.
func (k known) gap(l *Likelihood) float64 {
	got, want := make([]float64, len(grid)), repeat(len(grid), func(i int) float64 { return k.log(grid[i][0]) })
	l.Log(got, grid)
	for _, logs := range [][]float64{got, want} {
		total := floats.LogSumExp(logs)
		floats.CumSum(logs, repeat(len(logs), func(i int) float64 { return math.Exp(logs[i] - total) }))
	}
	return floats.Distance(got, want, math.Inf(1))
}

func knownLikelihoods() map[string]known {
	data := rand.New(rand.NewPCG(3, 4))
	count := func(theta float64) distuv.Poisson { return distuv.Poisson{Lambda: math.Exp(2 * theta)} }
	chance := func(theta float64, i int) float64 { return 1 / (1 + math.Exp(-theta*float64(i%5-1))) }
	coins := func(theta float64, r *rand.Rand) []float64 {
		return repeat(80, func(i int) float64 { return distuv.Bernoulli{P: chance(theta, i), Src: r}.Rand() })
	}
	scatter := func(theta float64, r *rand.Rand) []float64 {
		return repeat(70, func(int) float64 { return math.Exp(theta/3) * r.NormFloat64() })
	}
	series := func(theta float64, r *rand.Rand) []float64 {
		x := 0.0
		return repeat(70, func(i int) float64 {
			if x = 0.8*theta*x + r.NormFloat64(); i%35 == 0 {
				x = 0
			}
			return x
		})
	}
	tosses, sample, path := coins(0.3, data), scatter(0.2, data), series(0.4, data)
	ofSample := func(theta float64) float64 {
		return sumOver(sample, func(_ int, x float64) float64 { return logNormal(x, 0, math.Exp(theta/3)) })
	}
	path[69] = math.NaN()
	return map[string]known{
		"a count beside a constant, a total and a missing value": {
			table: row(1, 7, 9, math.NaN()), n: 1500,
			simulate: func(theta float64, r *rand.Rand) []float64 {
				n := distuv.Poisson{Lambda: count(theta).Lambda, Src: r}.Rand()
				return []float64{n, 7, 10 - n, theta}
			},
			log: func(theta float64) float64 { return count(theta).LogProb(1) },
		},
		"an exact zero among positive values": {
			table: row(0), n: 1500, slow: true,
			simulate: func(theta float64, r *rand.Rand) []float64 { return []float64{max(0, 2*theta+r.NormFloat64())} },
			log:      func(theta float64) float64 { return math.Log(distuv.UnitNormal.CDF(-2 * theta)) },
		},
		"failures": {
			table: row(0), n: 2000,
			simulate: func(theta float64, r *rand.Rand) []float64 {
				if r.NormFloat64() < 2*theta {
					return nil
				}
				return []float64{theta + r.NormFloat64()}
			},
			log: func(theta float64) float64 { return logNormal(0, theta, 1) + math.Log(distuv.UnitNormal.CDF(-2*theta)) },
		},
		"zeros and ones": {
			table: row(tosses...), n: 1500, layout: compressed, simulate: coins,
			log: func(theta float64) float64 {
				return sumOver(tosses, func(i int, x float64) float64 { return distuv.Bernoulli{P: chance(theta, i)}.LogProb(x) })
			},
		},
		"the size of the noise": {table: row(sample...), n: 1500, layout: compressed, simulate: scatter, log: ofSample},
		"a sample": {
			table: dataset.Table{Columns: []string{"y"}, Values: sample, Unordered: true}, n: 1500, simulate: scatter, log: ofSample, slow: true,
		},
		"a series in two conditions": {
			table: dataset.Table{Columns: []string{"y"}, Values: path, Conditions: append(slices.Repeat([]string{"a"}, 35), slices.Repeat([]string{"b"}, 35)...)},
			n:     2000, layout: rowByRow, simulate: series, slow: true,
			log: func(theta float64) float64 {
				return sumOver(path[1:69], func(i int, x float64) float64 {
					if i == 34 {
						return 0
					}
					return logNormal(x, 0.8*theta*path[i], 1)
				})
			},
		},
	}
}

// About a tenth of the simulations lie in each posterior, and so many exact draws
// exceed a gap of 0.1 one time in ten. Ignoring what a case is about gives 0.25 or more.
func TestAgreesWithKnownLikelihoods(t *testing.T) {
	for name, k := range knownLikelihoods() {
		t.Run(name, func(t *testing.T) {
			if k.slow && !testenv.IsLong() || testing.Short() && name != "failures" {
				t.Skip("needs -long")
			}
			l, err := Fit(t.Context(), k.simulations(), k.table, Quick, 1)
			if err != nil {
				t.Fatal(err)
			}
			if gap := k.gap(l); !(gap < 0.1) || k.layout != "" && l.layout != k.layout {
				t.Errorf("the gap is %.3f, with the layout %s", gap, l.layout)
			} else {
				t.Log(gap, l.layout)
			}
		})
	}
}

func TestCoresAndEncodingChangeNoBit(t *testing.T) {
	k := knownLikelihoods()["failures"]
	k.n = 100
	var logs [3][]float64
	var l *Likelihood
	for i, cores := range []int{1, 3, 0} {
		if cores > 0 {
			defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
			l, _ = Fit(t.Context(), k.simulations(), k.table, Quick, 1)
		} else if data, err := l.MarshalBinary(); err != nil || l.UnmarshalBinary(data[1:]) == nil {
			t.Fatal("no encoding, or a damaged one is read", err)
		} else if l = new(Likelihood); l.UnmarshalBinary(data) != nil {
			t.Fatal("the encoding is not read")
		}
		logs[i] = make([]float64, len(grid))
		if l.Log(logs[i], grid); !slices.Equal(logs[i], logs[0]) {
			t.Errorf("case %d differs", i)
		}
	}
}

// A simulation that helped to fit the compression must look like any other.
func TestCompressionLeavesEachSimulationOut(t *testing.T) {
	k := known{n: 200, table: row(make([]float64, 300)...), simulate: func(_ float64, r *rand.Rand) []float64 {
		return repeat(300, func(int) float64 { return r.NormFloat64() })
	}}
	s := k.simulations()
	summaries, _ := newSample(s.Theta, s.Outputs, k.table).compress(rand.New(rand.NewPCG(1, 1)))
	if r := stat.Correlation(numeric.Column(s.Theta, 0), numeric.Column(summaries.take(k.n), 0), nil); math.Abs(r) > 4/math.Sqrt(float64(k.n)) {
		t.Errorf("a summary of pure noise has a correlation of %.2f with the parameter", r)
	}
}

func TestNothingToLearn(t *testing.T) {
	k := known{n: 300, table: row(1), simulate: func(float64, *rand.Rand) []float64 { return []float64{1} }}
	if _, err := Fit(t.Context(), k.simulations(), k.table, Quick, 1); !errors.Is(err, ErrConstant) {
		t.Error(err)
	}
	for _, sd := range []float64{0, 1e-3, 1} {
		k.simulate = func(theta float64, r *rand.Rand) []float64 { return []float64{math.Sin(3*theta) + sd*r.NormFloat64()} }
		if Noiseless(k.simulations()) != (sd == 0) {
			t.Errorf("noise of sd %v is misjudged", sd)
		}
	}
	k.n = 10
	if _, err := Fit(t.Context(), k.simulations(), k.table, Quick, 1); !errors.Is(err, ErrTooFew) {
		t.Error(err)
	}
}
