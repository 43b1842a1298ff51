package density

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas32"
)

// openBLAS prints the seconds that numpy takes for the products of [BenchmarkProducts].
const openBLAS = `
import sys, time, numpy as np
units, batch, n = map(int, sys.argv[1:])
w, g = np.ones((2, units, units), np.float32)
x, y, d = np.ones((3, units, batch), np.float32)
start = time.process_time()
for _ in range(n):
    np.matmul(w, x, out=y); np.matmul(w.T, d, out=y); np.matmul(d, x.T, out=g)
print(time.process_time() - start)
assert "openblas" in open("/proc/self/maps").read(), "numpy does not use OpenBLAS"
`

// BenchmarkProducts times a layer's three products in a training step, on one
// core. The layer has no mask, so that all sides do the same sums.
func BenchmarkProducts(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, units := range []int{64, 128} {
		n, r := shaken(Shape{Context: 1, Outputs: 1, Units: units})
		l, p, g := n.layers[1], newPass(n.Shape), make([]float32, len(n.weights))
		x, y, d := noise(r, units*batch), noise(r, units*batch), noise(r, units*batch)
		report := func(b *testing.B, seconds float64) {
			b.ReportMetric(float64(6*units*units*batch)*float64(b.N)/seconds/1e9, "GFLOP/s")
		}
		b.Run(fmt.Sprint(units, "/abcdb"), func(b *testing.B) {
			for b.Loop() {
				l.forward(y, n.weights, x)
				l.gradient(g, d, p.transpose(x), false)
				l.backward(y, n.weights, d, false)
			}
			report(b, b.Elapsed().Seconds())
		})
		b.Run(fmt.Sprint(units, "/gonum"), func(b *testing.B) {
			runtime.GOMAXPROCS(1)
			matrix := func(data []float32, columns int) blas32.General {
				return blas32.General{Rows: units, Cols: columns, Stride: columns, Data: data}
			}
			w := matrix(n.weights[l.offset:], units)
			for b.Loop() {
				blas32.Gemm(blas.NoTrans, blas.NoTrans, 1, w, matrix(x, batch), 0, matrix(y, batch))
				blas32.Gemm(blas.NoTrans, blas.Trans, 1, matrix(d, batch), matrix(x, batch), 0, matrix(g, units))
				blas32.Gemm(blas.Trans, blas.NoTrans, 1, w, matrix(d, batch), 0, matrix(y, batch))
			}
			report(b, b.Elapsed().Seconds())
		})
		b.Run(fmt.Sprint(units, "/OpenBLAS"), func(b *testing.B) {
			python := exec.Command("/usr/bin/python3", "-c", openBLAS, fmt.Sprint(units), fmt.Sprint(batch), fmt.Sprint(b.N))
			python.Env = []string{"OPENBLAS_NUM_THREADS=1", "PATH=" + os.Getenv("PATH")} // and no OPENBLAS_CORETYPE
			out, err := python.CombinedOutput()
			if err != nil {
				b.Skipf("it needs python3-numpy and libopenblas0: %v: %s", err, out)
			}
			seconds, err := strconv.ParseFloat(strings.TrimSpace(string(out)), 64)
			if err != nil {
				b.Fatal(err)
			}
			b.ReportMetric(1e9*seconds/float64(b.N), "ns/op")
			report(b, seconds)
		})
	}
}

// BenchmarkStep times a whole step of training, at the size of sbibm's SLCP.
func BenchmarkStep(b *testing.B) {
	for _, units := range []int{64, 128} {
		b.Run(fmt.Sprint(units), func(b *testing.B) {
			n, r := shaken(Shape{Context: 5, Outputs: 8, Units: units})
			o := newOptimiser(n, Training{Examples: noise(r, 10000*n.Width()), Steps: 6000, Batches: 1}, r)
			for b.Loop() {
				o.step(3000)
			}
		})
	}
}
