package vector

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func normals(seed uint64, n int, sd float64) []float32 {
	r := rand.New(rand.NewPCG(seed, 1))
	x := make([]float32, n)
	for i := range x {
		x[i] = float32(sd * r.NormFloat64())
	}
	return x
}

// Each case returns all that its kernel wrote, by either route.
func TestAssemblyAgreesWithGo(t *testing.T) {
	if !accelerated {
		t.Skip("this processor has only the portable kernels")
	}
	cases := map[string]func(fast bool) []float32{
		"tile": func(fast bool) []float32 {
			f := pick(fast, Tile, tile)
			c, a, b := Matrix{normals(1, 4*40, 1), 40, 1}, Matrix{normals(2, 81, 1), 9, 1}, Matrix{normals(3, 7*48, 1), 48, 1}
			f(c, a, b, 7, 32, false)
			f(c, a.T(), b, 5, 16, true)
			return c.Data
		},
		"transpose": func(fast bool) []float32 {
			to := make([]float32, 16*24)
			pick(fast, Transpose, transpose)(to, normals(1, 16*24, 1), 16, 24)
			return to
		},
		"SiLU": func(fast bool) []float32 {
			out, a := make([]float32, 256), append(normals(1, 128, 2), normals(2, 128, 100)...)
			pick(fast, AddSiLU, addSiLU)(out, normals(3, 256, 1), a)
			return append(out, a...)
		},
		"multiply": func(fast bool) []float32 {
			x := normals(1, 24, 1)
			squares := pick(fast, Multiply, multiply)(x, normals(2, 24, 1))
			return append(x, squares)
		},
		"mixture": func(fast bool) []float32 {
			const n = 64
			sum, p, y := normals(1, n, 1), normals(2, 3*Components*n, 1), normals(3, n, 2)
			p[2*Components*n], p[Components*n] = 9, y[0] // a collapsed component
			y[1] = 1e20
			pick(fast, Mixture, mixture)(sum, p, y, normals(4, n, 1))
			for k := range 3 * Components {
				p[k*n+1] = 0 // ties among clamped scores are lost in rounding
			}
			return append(sum, p...)
		},
		"Adam": func(fast bool) []float32 {
			w, average, m, v := normals(1, 24, 1), normals(2, 24, 1), make([]float32, 24), make([]float32, 24)
			for step := range uint64(3) {
				pick(fast, Adam, adam)(w, average, m, v, normals(3+step, 24, 1), &AdamStep{0.5, 0.1, 0.01, 0.3, 0.2, 0.9, 0.4})
			}
			return slices.Concat(w, average, m, v)
		},
	}
	for name, run := range cases {
		got, want := run(true), run(false)
		for i := range want {
			if !(math.Abs(float64(got[i]-want[i])) <= 2e-5*(1+math.Abs(float64(want[i])))) {
				t.Errorf("%s: element %d is %v in assembly and %v in Go", name, i, got[i], want[i])
				break
			}
		}
	}
}

func pick[F any](first bool, a, b F) F {
	if first {
		return a
	}
	return b
}
