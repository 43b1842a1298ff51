package posterior

import (
	"math"
	"math/rand/v2"
	"testing"

	"abcdb/db"
	"abcdb/internal/tests/testrun"
	"abcdb/sampler"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func random(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 2)) }

func sampleOf(t testing.TB, method sampler.Method, prior string, draws []db.Draw) *Sample {
	return must(gather(testrun.Problem(t, method, 1, "x ~ "+prior), 1, func(visit func(db.Draw) error) error {
		for _, d := range draws {
			if err := visit(d); err != nil {
				return err
			}
		}
		return nil
	}))
}

// chainsOf takes a repeated value for a stay in one state.
func chainsOf(t testing.TB, chains ...[]float64) *Sample {
	var (
		draws []db.Draw
		state int64
	)
	for c, chain := range chains {
		for i, x := range chain {
			if i > 0 && x != chain[i-1] {
				state++
			}
			draws = append(draws, db.Draw{Chain: c + 1, Weight: 1, State: state, Theta: []float64{x}})
		}
	}
	return sampleOf(t, sampler.MCMC, "normal(0, 10)", draws)
}

// independent has n draws of a value and its weight.
func independent(t testing.TB, prior string, n int, draw func() (value, weight float64)) *Sample {
	draws := make([]db.Draw, n)
	for i := range draws {
		value, weight := draw()
		draws[i] = db.Draw{Chain: 1, Weight: weight, State: int64(i), Theta: []float64{value}}
	}
	return sampleOf(t, sampler.Importance, prior, draws)
}

// walks are autoregressive chains that move in that share of their iterations.
func walks(seed uint64, chains, length int, memory, moves float64) [][]float64 {
	rng, all := random(seed), make([][]float64, chains)
	for c := range all {
		x := rng.NormFloat64()
		for range length {
			if rng.Float64() < moves {
				x = float64(memory*x) + float64(math.Sqrt(1-float64(memory*memory))*rng.NormFloat64())
			}
			all[c] = append(all[c], x)
		}
	}
	return all
}

func mapped(chains [][]float64, f func(chain int, x float64) float64) [][]float64 {
	for c, chain := range chains {
		for i, x := range chain {
			chain[i] = f(c, x)
		}
	}
	return chains
}

func onlyRow(t testing.TB, s *Sample) Row {
	return must(s.describe(t.Context()))[0]
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance && !math.IsInf(want, 0)) && (!math.IsNaN(got) || !math.IsNaN(want)) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}
