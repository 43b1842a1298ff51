//go:build unix

package petab_test

import (
	"path/filepath"
	"testing"

	"abcdb/internal/tests/testenv"
	"abcdb/sampler"
	"abcdb/simulators"
)

// BenchmarkLikelihood times each benchmark model at its nominal values.
func BenchmarkLikelihood(b *testing.B) {
	dir := testenv.SharedData(b, "../petab")
	for _, name := range column(filepath.Join(dir, "log_likelihoods.csv"), ',', "model") {
		b.Run(name, func(b *testing.B) {
			p := load(b, filepath.Join(dir, "models", name))
			s, theta := must(p.SimulatorFor(simulators.Request{Likelihood: true})), p.Nominal()
			testenv.CPUSeconds(b, func() {
				if r := must(s.Simulate(b.Context(), theta, 1)); r.Status != sampler.StatusOK {
					b.Fatal(r.Message)
				}
			})
		})
	}
}
