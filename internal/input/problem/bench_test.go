package problem

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"abcdb/sampler"
)

// BenchmarkConditions reads the example doses with more groups of 16 rows, and
// finds its likelihood.
func BenchmarkConditions(b *testing.B) {
	for _, n := range []int{10, 100} {
		data, path := []byte("group,hour,marker,reading\n"), filepath.Join(b.TempDir(), "long.csv")
		overrides := []Override{{Key: "model.observed", Value: path, Path: true}, {Key: "conditions", Value: "{}"}}
		for group := range n {
			overrides = append(overrides, Override{Key: fmt.Sprintf("conditions.g%d.dose", group), Value: fmt.Sprint(10 + group)})
			for hour := 1; hour <= 8; hour++ {
				data = fmt.Appendf(data, "g%d,%d,drug,5\ng%[1]d,%[2]d,metabolite,3\n", group, hour)
			}
		}
		if err := os.WriteFile(path, data, 0o600); err != nil {
			b.Fatal(err)
		}
		open := func(b *testing.B) sampler.Simulator {
			b.Helper()
			p, err := Load("doses", overrides)
			if err != nil {
				b.Fatal(err)
			}
			simulator, err := p.NewSimulator()
			if err != nil {
				b.Fatal(err)
			}
			return simulator
		}
		b.Run(fmt.Sprint("load/", n), func(b *testing.B) {
			for b.Loop() {
				open(b)
			}
		})
		b.Run(fmt.Sprint("likelihood/", n), func(b *testing.B) {
			simulator := open(b)
			for b.Loop() {
				if r, err := simulator.Simulate(b.Context(), []float64{1.2, 0.3, 0.1, 0.1}, 1); err != nil || !r.HasLogLikelihood {
					b.Fatal(r.Message, err)
				}
			}
		})
	}
}
