package record

import "testing"

func TestKernelsHalfwayToTheTolerance(t *testing.T) {
	halfway := map[Kernel]float64{Uniform: 1, Triangular: 0.5, Epanechnikov: 3.0 / 4, Quartic: 9.0 / 16, Triweight: 27.0 / 64, Tricube: 343.0 / 512}
	for kernel, want := range halfway {
		k := Tolerance{Kernel: kernel, Epsilon: 3}
		if k.Weight(-1) != 1 || k.Weight(1.5) != want || k.Weight(3) != 0 {
			t.Errorf("%s gives %v, %v and %v", kernel, k.Weight(-1), k.Weight(1.5), k.Weight(3))
		}
	}
}
